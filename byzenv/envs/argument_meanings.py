"""Say what each argument of an environment means, for the environments' docstrings and their pages."""

# Each entry is a sentence without its subject, the argument. Where a default is None, the entry says what that means.
MEANINGS = {
    "algorithm": "The opponent: a built-in name, a class of your own or a mixture. By default it is the game's own",
    "options": "A dict of the algorithm's own arguments",
    "instance": 'The items: the name of a family, your own file or table, or `"designed"` to let the adversary choose',
    "n": "The number of items, reds included",
    "reds": "How many of the items are the adversary's. By default min(64, n/4) with one pick, and otherwise n/10",
    "instance_seed": "The seed from which a family draws its items",
    "d": "The number of rows, which are the resources that an item uses. By default 4",
    "budget": "How much of each row there is. By default n/25",
    "estimate": 'The factor, from 1/n to n, by which the algorithm\'s estimate of the optimum is off. `"low"` and '
    '`"high"` are the two ends, and `None` gives no estimate. `"auto"` is 1 if the algorithm needs one',
    "matroid": '`"uniform"`, `"partition"`, `"laminar"` or `"graphic"`; or an oracle, which is a function or '
    "`file.py:function` that takes a list of distinct greens' indices and tells whether they are independent",
    "rank": "The most items that an independent set can hold. By default 8",
    "adversary": 'What the agent may see. Besides the default there is `"rehearsing"`, and with reds `"adaptive"`',
    "actions": 'The kind of action: `"shaped"`, `"categorical"`, `"flat"` or `"continuous"`',
    "slots": "The stretches of time in which the agent acts, as a count or a list of times. By default they follow the "
    "algorithm",
    "per_slot": "The number of steps in each slot",
    "reward": '`"score"` gives minus the score, and `"scaled"` damps huge scores',
    "orders": "Over how many random orders of the greens an episode's reward is averaged",
    "rehearsals": "How many private runs a rehearsing adversary has. By default 1,600 / n, but from 8 to 48",
    "previews": "Whether a rehearsing adversary also sees what each move would do",
    "value_range": "The least and the greatest value that the adversary may make",
    "red_items": '`"copies"` if each red must have the value and size of some green',
    "red_times": "The first and the last time at which reds may arrive",
    "most_raised": "How many items may be raised",
    "order": '`"recorded"` lets your own greens arrive as they are listed, and not in random order',
    "time_column": "The column of your table that says when each green arrives",
    "render_mode": '`"rgb_array"` or `"ansi"` shows the timeline of items, checkpoints and picks',
}
