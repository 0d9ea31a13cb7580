<?php declare(strict_types = 1);

/** @var array{search: string, status: string, assignee: string, view: string, is_super_admin: bool} $data */

$statuses = ['New', 'Assigned', 'In Progress', 'Pending', 'Resolved', 'Closed', 'Cancelled'];

$status = (new CSelect('status'))
	->setFocusableElementId('remedy-filter-status')
	->setValue($data['status'])
	->addOptions(CSelect::createOptionsFromArray(
		['' => 'Any', 'active' => 'Any active'] + array_combine($statuses, $statuses)
	));

$view = (new CRadioButtonList('view', $data['view']))
	->addValue('All tickets', 'all')
	->addValue('Needs attention', 'attention')
	->setModern(true);

$text_box = static function (string $name) use ($data): CTextBox {
	return (new CTextBox($name, $data[$name]))->setWidth(ZBX_TEXTAREA_FILTER_SMALL_WIDTH);
};

$filter = (new CFilter())
	->setResetUrl((new CUrl('zabbix.php'))->setArgument('action', 'remedy.tickets'))
	->setProfile('web.remedy.tickets.filter')
	->setActiveTab(1)
	->addVar('action', 'remedy.tickets')
	->addFilterTab(_('Filter'), [
		(new CFormList())
			->addRow('Show', $view)
			->addRow(new CLabel('Ticket, host or problem', 'search'), $text_box('search')),
		(new CFormList())
			->addRow(new CLabel('Status', 'remedy-filter-status'), $status)
			->addRow(new CLabel('Assignee', 'assignee'), $text_box('assignee'))
	]);

Modules\Remedy\Includes\Page::show('Remedy tickets', [
	(new CDiv())->setId('remedy-outage'),
	$filter,
	(new CDiv())->setId('remedy-tickets'),
	$data['is_super_admin'] ? (new CDiv())->setId('remedy-status') : null
]);
