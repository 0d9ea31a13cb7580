<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use CRoleHelper;
use CWebUser;

/** Decides whether the module shows at all. What a user may see and do in it is the bridge's decision. */
final class Access {

	/** @var bool|null */
	private static $has_media = null;

	public static function mayListProblems(): bool {
		return CWebUser::checkAccess(CRoleHelper::UI_MONITORING_PROBLEMS);
	}

	public static function hasMedia(): bool {
		if (self::$has_media === null) {
			self::$has_media = CWebUser::isLoggedIn() && DBfetch(DBselect(
				'SELECT m.mediaid FROM media m JOIN media_type_param p ON p.mediatypeid=m.mediatypeid'.
				' WHERE m.userid='.zbx_dbstr(CWebUser::$data['userid']).' AND p.name='.zbx_dbstr('remedy_url'),
				1
			));
		}

		return self::$has_media;
	}
}
