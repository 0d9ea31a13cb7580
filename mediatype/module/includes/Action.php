<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use CController;

/** What the module's actions share. */
abstract class Action extends CController {

	/** Zabbix's validation rules, by field. */
	protected const INPUT = [];

	/** An action that changes something keeps Zabbix's request guard, and takes POST alone. */
	protected const CHANGES = false;

	/** An action that lists problems is closed to a role without the page "Problems". */
	protected const LISTS_PROBLEMS = false;

	protected function init(): void {
		if (static::CHANGES) {
			return;
		}

		if (method_exists($this, 'disableCsrfValidation')) {
			$this->disableCsrfValidation();
		}
		else {
			$this->disableSIDvalidation();
		}
	}

	protected function checkInput(): bool {
		$valid = $this->validateInput(static::INPUT);

		if (!$valid) {
			$this->refuse('The request is not valid.');
		}

		return $valid;
	}

	protected function checkPermissions(): bool {
		return Access::hasMedia() && (!static::LISTS_PROBLEMS || Access::mayListProblems())
			&& (!static::CHANGES || $_SERVER['REQUEST_METHOD'] === 'POST');
	}

	abstract protected function refuse(string $reason): void;
}
