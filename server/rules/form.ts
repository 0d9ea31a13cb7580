/** The rules as they are written. `schema/rules.schema.json` describes each key. */
export interface RulesForm {
  readonly expressions?: readonly ExpressionForm[];
  readonly key?: FieldForm;
  readonly keyLength: number;
  readonly reopen: string;
  readonly followSeverity: boolean;
  readonly route?: readonly RouteForm[];
  readonly create?: FieldsForm;
  readonly update?: FieldsForm;
  readonly gather: GatherForm;
  readonly flood?: FloodForm;
  readonly updateZabbix?: UpdateZabbixForm;
  readonly autoResolve?: AutoResolveForm;
  readonly stillOpen?: StillOpenForm;
}

export type ExpressionType =
  | 'toUpperCase'
  | 'toLowerCase'
  | 'firstNCharacters'
  | 'lastNCharacters'
  | 'pattern'
  | 'replace'
  | 'replaceFirst'
  | 'replaceAll'
  | 'dateTimeStringToMS'
  | 'dateTimeInMStoString';

export interface ExpressionForm {
  readonly name: string;
  readonly type: ExpressionType;
  readonly source: string;
  readonly count?: number;
  readonly pattern?: string;
  readonly from?: string;
  readonly to?: string;
  readonly timeZone?: string;
  readonly locale?: string;
}

export interface ConditionForm {
  readonly pattern?: string;
  readonly equals?: string;
  readonly notEquals?: string;
  readonly startsWith?: string;
  readonly endsWith?: string;
  readonly matches?: string;
  readonly isEmpty?: boolean;
  readonly notEmpty?: boolean;
  readonly includes?: string;
  readonly excludes?: string;
  readonly exists?: boolean;
}

export interface LongFieldForm {
  readonly expressions?: readonly ExpressionForm[];
  readonly default?: string;
  readonly omit?: boolean;
  readonly pattern?: string;
  readonly conditions?: readonly (ConditionForm & { readonly value: string })[];
}

export type FieldForm = string | LongFieldForm;
export type FieldsForm = Readonly<Record<string, FieldForm>>;

export interface RouteForm {
  readonly suppress?: string;
  readonly attach?: string;
  readonly conditions?: readonly ConditionForm[];
  readonly toSourceID?: string;
  readonly toSourceKey?: string;
  readonly toSourceKeyPattern?: string;
  readonly toDestID?: string;
  readonly toQuery?: string;
  readonly continueIfNotFound: boolean;
  readonly importIfNotFound: boolean;
  readonly createIfNotFound: boolean;
}

export interface GatherForm {
  readonly enabled: boolean;
  readonly size: number;
  readonly every?: string;
}

export interface FloodForm {
  readonly limit: number;
  readonly per: string;
  readonly by?: FieldForm;
}

export interface UpdateZabbixForm {
  readonly expressions?: readonly ExpressionForm[];
  readonly message?: FieldForm;
  readonly acknowledge?: FieldForm;
  readonly severity?: FieldForm;
  readonly close?: FieldForm;
  readonly watch?: readonly string[];
  readonly workNotes?: 'none' | 'public' | 'all';
  readonly workNoteMessage?: FieldForm;
}

export interface AutoResolveForm {
  readonly after: string;
  readonly imported: boolean;
  readonly stopped: boolean;
  readonly expressions?: readonly ExpressionForm[];
  readonly conditions?: readonly ConditionForm[];
  readonly fields?: FieldsForm;
}

export interface StillOpenForm {
  readonly after: string;
  readonly action: 'reopen' | 'create';
  readonly conditions?: readonly ConditionForm[];
}
