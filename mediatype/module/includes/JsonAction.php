<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use CControllerResponseData;
use RuntimeException;

/** Passes a request from the module's script on to the bridge. */
abstract class JsonAction extends Action {

	/** @return array<string, mixed> */
	abstract protected function answer(): array;

	protected function doAction(): void {
		try {
			$this->send(self::withTimes($this->answer()));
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
	 * Puts a "time" beside each "clock". Only the frontend knows the user's time zone and date format.
	 *
	 * @param array<mixed> $data
	 *
	 * @return array<mixed>
	 */
	private static function withTimes(array $data): array {
		foreach ($data as $key => $value) {
			if (is_array($value)) {
				$data[$key] = self::withTimes($value);
			}
		}

		return empty($data['clock']) ? $data : $data + ['time' => zbx_date2str(DATE_TIME_FORMAT_SECONDS, $data['clock'])];
	}
}
