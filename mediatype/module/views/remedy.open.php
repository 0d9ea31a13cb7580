<?php declare(strict_types = 1);

/** @var array{reason: string} $data */

Modules\Remedy\Includes\Page::show('Remedy incident', [new CDiv($data['reason'])]);
