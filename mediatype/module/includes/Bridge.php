<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use CWebUser;
use RuntimeException;

/** A client of the media protocol that speaks as the user who is logged in. */
final class Bridge {

	private const CONNECT_SECONDS = 2;
	private const SIGNATURE = "ZBXD\x01";
	private const HEADER_BYTES = 13;

	/** @var array{bridges: string[], timeout: int} */
	private static $config;

	/** @param array{bridges: string[], timeout: int} $config */
	public static function configure(array $config): void {
		self::$config = $config;
	}

	/**
	 * @param array<string, mixed> $fields
	 *
	 * @throws RuntimeException with a line for the user.
	 *
	 * @return array<string, mixed>
	 */
	public static function ask(string $request, array $fields = []): array {
		$payload = json_encode(['request' => $request, 'sid' => CWebUser::$data['sessionid']] + $fields,
			JSON_INVALID_UTF8_SUBSTITUTE
		);
		$socket = self::connect();
		stream_set_timeout($socket, self::$config['timeout']);
		@fwrite($socket, self::SIGNATURE.pack('VV', strlen($payload), 0).$payload);
		// The bridge closes the connection after its one reply.
		$frame = (string) @stream_get_contents($socket);
		fclose($socket);

		$reply = strpos($frame, self::SIGNATURE) === 0
			? json_decode((string) substr($frame, self::HEADER_BYTES), true)
			: null;

		if (!is_array($reply)) {
			throw new BridgeAway('The Remedy bridge did not answer.', true);
		}

		if ($reply['response'] !== 'success') {
			throw new RuntimeException($reply['info']);
		}

		return $reply;
	}

	/** @return resource */
	private static function connect() {
		$addresses = self::$config['bridges'];
		// In a fixed order, a bridge that hangs would take every request.
		shuffle($addresses);

		foreach ($addresses as $address) {
			$socket = @stream_socket_client('tcp://'.$address, $code, $message, self::CONNECT_SECONDS);

			if ($socket !== false) {
				return $socket;
			}
		}

		throw new BridgeAway('The Remedy bridge cannot be reached.', false);
	}
}
