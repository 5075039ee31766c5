"""Names for the kinds of doubt about a bid, such as a blank or an outlier, and for the bid remarks that raise some."""

BLANK, OUTLIER, BUYERS_FIGURE = "blank", "outlier", "buyers_figure"
QUANTITY, TERM, NOT_A_BIDDER = "quantity", "term", "not_a_bidder"
"""The kinds that name both a free-text remark in a bid and the question to the supplier that it raises."""
UNLIKE_PRICE, DISTANCE_BASIS = "unlike_price", "distance_basis"
CONTRADICTED, UNSUPPORTED = "contradicted", "unsupported"
"""The kinds of query on a claimed failure rate: its own field record belies it, or it has none where a rival has."""
ANSWER_OUTDATED = "answer_outdated"
PACK, UNIT_OF_SALE, WITH_TAX = "pack", "unit_of_sale", "with_tax"
"""The kinds of remark that may make a price unlike its rivals': it is for several, for another unit, or with tax."""
REFUSED_IF_STRICT = (BLANK, BUYERS_FIGURE)
"""The kinds of query that must be settled before a study with strict bid_checks is solved."""
