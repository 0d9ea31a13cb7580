<?php declare(strict_types = 1);

namespace Modules\Remedy;

use APP;
use CController;
use CCsrfTokenHelper;
use CMenuItem;
use CRouter;
use CWebUser;
use ErrorException;
use Modules\Remedy\Includes\Access;
use Modules\Remedy\Includes\Bridge;
use Throwable;

// Zabbix 6.4 moved the base class.
class_alias(class_exists('Zabbix\Core\CModule') ? 'Zabbix\Core\CModule' : 'Core\CModule', __NAMESPACE__.'\BaseModule');

/** Adds to Zabbix's pages from the browser, and replaces none of its actions or views. */
class Module extends BaseModule {

	private const GUARDED_ACTIONS = ['remedy.acknowledge', 'remedy.retry'];

	/** Every user sees our messages, with their long links, and the media type's entry in a problem's menu. */
	private const STYLE_FOR_ALL = <<<'CSS'
		#hat_eventactions td:nth-child(5) { overflow-wrap: anywhere; }
		#hat_eventactions td:nth-child(2) { min-width: 75px; }
		#acknowledge_form .table-forms-separator:has(> table) {
			max-width: 540px; max-height: max(75px, 100vh - 700px); overflow-y: auto;
		}
		.menu-popup:has(> li > a[aria-label*="Remedy "]) { max-width: 420px; }
		CSS;

	public function init(): void {
		self::guarded('init', function (): void {
			Bridge::configure($this->getConfig());
			self::addMenuItem();
		});
	}

	public function onTerminate(CController $action): void {
		self::guarded('onTerminate', function () use ($action): void {
			$this->addAssets($action);
		});
	}

	/** These hooks run for every request of every user, so nothing that goes wrong in them may reach Zabbix. */
	private static function guarded(string $hook, callable $work): void {
		// Zabbix's own handler would show a warning on the page.
		set_error_handler(static function (int $level, string $message, string $file, int $line): bool {
			if ($level === E_DEPRECATED || $level === E_USER_DEPRECATED || (error_reporting() & $level) === 0) {
				return true;
			}

			throw new ErrorException($message, 0, $level, $file, $line);
		});

		try {
			$work();
		}
		catch (Throwable $failure) {
			error_log('The Remedy module failed in '.$hook.': '.$failure->getMessage().
				' ('.$failure->getFile().':'.$failure->getLine().')'
			);
		}
		finally {
			restore_error_handler();
		}
	}

	private static function addMenuItem(): void {
		if (Access::hasMedia() && Access::mayListProblems()) {
			$item = (new CMenuItem('Remedy tickets'))->setAction('remedy.tickets');
			APP::Component()->get('menu.main')->findOrAdd(_('Monitoring'))->getSubMenu()->insertAfter(_('Problems'), $item);
		}
	}

	/** Zabbix 6.0 has no assets in a manifest, so all versions get them here, at the end of each whole page. */
	private function addAssets(CController $action): void {
		$is_page = $action->getAction() === 'tr_events.php' || self::router()->getLayout() === 'layout.htmlpage';

		if ($is_page) {
			echo '<style>'.self::STYLE_FOR_ALL.'</style>';
		}

		if (!$is_page || !Access::hasMedia()) {
			return;
		}

		$assets = htmlspecialchars('modules/'.basename(__DIR__).'/'.$this->getManifest()['assets_dir']);
		$guards = htmlspecialchars(json_encode(self::guards()));

		echo '<link rel="stylesheet" href="'.$assets.'/remedy.css">',
			'<script type="module" id="remedy-script" src="'.$assets.'/main.js" data-guards="'.$guards.'"></script>';
	}

	/** In Zabbix 8.0 it is no longer a component. */
	private static function router(): CRouter {
		return method_exists(CRouter::class, 'getInstance') ? CRouter::getInstance() : APP::Component()->get('router');
	}

	/** @return array<string, array<string, string>> The fields that Zabbix's request guard wants, by action. */
	private static function guards(): array {
		$guards = [];

		foreach (self::GUARDED_ACTIONS as $action) {
			$guards[$action] = class_exists(CCsrfTokenHelper::class)
				? ['_csrf_token' => CCsrfTokenHelper::get($action)]
				: ['sid' => substr(CWebUser::$data['sessionid'], 16, 16)];
		}

		return $guards;
	}
}
