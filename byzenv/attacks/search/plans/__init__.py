"""`plan-search` keeps an archive of attacks made of relative moves, and improves them. docs/search.md walks through it.

Read the files in this order: search, island, panel, candidates; then proposals, changes, neighbours, designs and
optimiser, which make new candidates. All the settings are in settings.
"""
