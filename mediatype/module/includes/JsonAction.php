<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use CControllerResponseData;
use CSeverityHelper;
use RuntimeException;

/** Passes a request from the module's script on to the bridge. */
abstract class JsonAction extends Action {

	/** @return array<string, mixed> */
	abstract protected function answer(): array;

	protected function doAction(): void {
		try {
			$this->send(self::withWords($this->answer()));
		}
		catch (RuntimeException $failure) {
			$this->refuse($failure->getMessage());
		}
	}

	protected function refuse(string $reason): void {
		$this->send(['response' => 'failed', 'info' => $reason]);
	}

	/** @param array<string, mixed> $reply */
	private function send(array $reply): void {
		$this->setResponse(new CControllerResponseData(['main_block' => json_encode($reply)]));
	}

	/**
	 * Puts a "time" beside each "clock", and a "level" beside each "nseverity". Only the frontend knows the user's time
	 * zone and date format, and what the site calls its severities.
	 *
	 * @param array<mixed> $data
	 *
	 * @return array<mixed>
	 */
	private static function withWords(array $data): array {
		foreach ($data as $key => $value) {
			if (is_array($value)) {
				$data[$key] = self::withWords($value);
			}
		}

		if (isset($data['nseverity'])) {
			$data['level'] = [
				'name' => CSeverityHelper::getName($data['nseverity']),
				'style' => CSeverityHelper::getStyle($data['nseverity'])
			];
		}

		return empty($data['clock']) ? $data : $data + ['time' => zbx_date2str(DATE_TIME_FORMAT_SECONDS, $data['clock'])];
	}
}
