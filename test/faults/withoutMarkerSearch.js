// Loaded into a bridge with --import, to show that the fault test can fail: the search never finds anything.
import { SoapRemedy } from '../../dist/remedy/soap/soapRemedy.js';

SoapRemedy.prototype.markersIn = () => Promise.resolve(new Map());
