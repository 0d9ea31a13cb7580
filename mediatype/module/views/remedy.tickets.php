<?php declare(strict_types = 1);

/** @var array{search: string, status: string, assignee: string, is_super_admin: bool} $data */

$statuses = ['New', 'Assigned', 'In Progress', 'Pending', 'Resolved', 'Closed', 'Cancelled'];

$status = (new CSelect('status'))
	->setFocusableElementId('remedy-filter-status')
	->setValue($data['status'])
	->addOptions(CSelect::createOptionsFromArray(
		['' => 'Any', 'active' => 'Any active'] + array_combine($statuses, $statuses)
	));

$text_row = static function (string $label, string $name) use ($data): CFormList {
	return (new CFormList())->addRow(
		new CLabel($label, $name),
		(new CTextBox($name, $data[$name]))->setWidth(ZBX_TEXTAREA_FILTER_SMALL_WIDTH)
	);
};

$filter = (new CFilter())
	->setResetUrl((new CUrl('zabbix.php'))->setArgument('action', 'remedy.tickets'))
	->setProfile('web.remedy.tickets.filter')
	->setActiveTab(1)
	->addVar('action', 'remedy.tickets')
	->addFilterTab(_('Filter'), [
		$text_row('Ticket, host or problem', 'search'),
		(new CFormList())->addRow(new CLabel('Status', 'remedy-filter-status'), $status),
		$text_row('Assignee', 'assignee')
	]);

Modules\Remedy\Includes\Page::show('Remedy tickets', [
	$filter,
	(new CDiv())->setId('remedy-tickets'),
	$data['is_super_admin'] ? (new CDiv())->setId('remedy-status') : null
]);
