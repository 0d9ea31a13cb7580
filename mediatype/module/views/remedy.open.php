<?php declare(strict_types = 1);

/** @var array{reason: string} $data */

Modules\Remedy\Includes\Page::show('Remedy ticket', [new CDiv($data['reason'])]);
