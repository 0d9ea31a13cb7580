<?php declare(strict_types = 1);

namespace Modules\Remedy;

use APP;
use CController;
use CCsrfTokenHelper;
use CMenuItem;
use CWebUser;
use Modules\Remedy\Includes\Access;
use Modules\Remedy\Includes\Bridge;

// Zabbix 6.4 moved the base class.
class_alias(class_exists('Zabbix\Core\CModule') ? 'Zabbix\Core\CModule' : 'Core\CModule', __NAMESPACE__.'\BaseModule');

/** Adds to Zabbix's pages from the browser, and replaces none of its actions or views. */
class Module extends BaseModule {

	private const GUARDED_ACTIONS = ['remedy.acknowledge', 'remedy.retry'];

	public function init(): void {
		Bridge::configure($this->getConfig());

		if (Access::hasMedia() && Access::mayListProblems()) {
			$item = (new CMenuItem('Remedy tickets'))->setAction('remedy.tickets');
			APP::Component()->get('menu.main')->findOrAdd(_('Monitoring'))->getSubMenu()->insertAfter(_('Problems'), $item);
		}
	}

	/** Zabbix 6.0 has no assets in a manifest, so both versions get them here, at the end of each whole page. */
	public function onTerminate(CController $action): void {
		$is_page = $action->getAction() === 'tr_events.php'
			|| APP::Component()->get('router')->getLayout() === 'layout.htmlpage';

		if (!$is_page || !Access::hasMedia()) {
			return;
		}

		$assets = htmlspecialchars('modules/'.basename(__DIR__).'/'.$this->getManifest()['assets_dir']);
		$guards = htmlspecialchars(json_encode(self::guards()));

		echo '<link rel="stylesheet" href="'.$assets.'/remedy.css">',
			'<script type="module" id="remedy-script" src="'.$assets.'/main.js" data-guards="'.$guards.'"></script>';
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
