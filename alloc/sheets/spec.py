"""The one description of every sheet and column, from which the reader, the blank workbooks and the manual come."""

from dataclasses import replace

from alloc.tables.columns import Column, HeadingPair, Kind, Quotes, Table
from reliability.delay.effects import EFFECTS


def later(*columns: Column) -> tuple[Column, ...]:
    """Return copies of the column definitions, flagged as added after railalloc's first release.

    An older workbook may have its own heading that resembles one of them, so such a heading is not refused as a
    misspelling.
    """
    return tuple(replace(column, is_later=True) for column in columns)


# fmt: off
SETTINGS = Table("Settings", "One setting a row.", (
    Column("setting", Kind.TEXT, "The name of the setting.", synonyms="parameter, name, key, item, option",
           required=True),
    Column("value", Kind.TEXT, "Its value. Blank means not given.", required=True),
), "setting, parameters, assumptions, config, configuration")

MEASURE_LIMITS = later(
    Column("min_mtbf_hours", Kind.HOURS, "The least mean time between its failures.", "", "min mtbf, minimum mtbf",
           positive=True),
    Column("min_mdbf_km", Kind.KM, "The least mean train-km between its failures.", "", "min mdbf, minimum mdbf",
           positive=True),
    Column("min_availability", Kind.SHARE, "The least share of the time that it works, such as 99.5%.", "",
           "minimum availability", positive=True),
)
"""The limits that can be set both on the system, in Settings, and on one element, in Structure."""

SETTING_ROWS = Table("Settings", "", (
    Column("format", Kind.COUNT, "Version of this layout.", "1", positive=True),
    Column("name", Kind.TEXT, "Title of the study.", synonyms="title, study name, project, project name",
           may_be_date=True),
    Column("currency", Kind.TEXT, "Label of all money, such as EUR.", "a lone currency sign in the cells"),
    Column("rules", Kind.CHOICE, "markov: failure and repair. lai: the paper as printed.", "markov",
           choices=("markov", "lai")),
    Column("rate_unit", Kind.CHOICE, "Unit of a bare failure_rate, of max_failure_rate and of every rate printed.",
           "per_hour", choices=("per_hour", "per_km")),
    Column("operating_hours_per_year", Kind.HOURS, "Hours a year in which the line runs.",
           "from Periods, else 8760 with a warning", "operating hours", positive=True, per="year"),
    Column("train_km_per_year", Kind.KM, "Train-km a year. Needed for rates by distance.", "", "train km",
           positive=True, per="year"),
    Column("trains_online", Kind.NUMBER, "Trains in service, on average (Lai's N).", "from Line",
           "trains in service", positive=True),
    Column("passengers_per_train", Kind.NUMBER, "The load that turns passenger-hours into train-hours.", "from Line",
           positive=True),
    Column("trips_per_day", Kind.NUMBER, "Passenger trips on a day, for the passenger limits with a Delay table.",
           positive=True, per="day"),
    Column("train_hours_per_year", Kind.HOURS, "Train-hours run a year (Lai's P).", "trains × hours", "train hours",
           positive=True, per="year"),
    Column("horizon_years", Kind.COUNT, "Whole years over which costs are counted.", "30", "horizon, planning horizon",
           positive=True, most=1000, per="year"),
    Column("discount_rate", Kind.SHARE, "Yearly discount rate.", "0", per="year"),
    Column("escalation_rate", Kind.SHARE, "Yearly rise of every cost but a stated lcc and the time value.", "0",
           "escalation", per="year"),
    Column("residual_value", Kind.CHOICE, "Credit for life left at the horizon.", "straight_line",
           choices=("straight_line", "none")),
    Column("time_value", Kind.MONEY, "Money per train-hour of delay.", "", "value of time", per="hour"),
    Column("passenger_time_value", Kind.MONEY, "Or money per passenger-minute of delay.", per="minute"),
    Column("budget", Kind.MONEY, "The most life-cycle cost allowed (Lai's B)."),
    Column("min_service_reliability", Kind.SHARE, "The service floor (Lai's R), such as 97.7%.", "",
           "minimum service reliability, service floor"),
    Column("max_failure_rate", Kind.RATE, "Limit on the system's failure rate (Lai's E).", "", "maximum failure rate"),
    *MEASURE_LIMITS,
    Column("bid_checks", Kind.CHOICE, "strict refuses a blank, or a buyer's figure in a bid, until it is adjusted.",
           "warn", choices=("warn", "strict")),
    Column("price_weight", Kind.SHARE, "Weight of price against the technical score, for score."),
    Column("price_basis", Kind.CHOICE, "The price that is scored.", "lcc",
           choices=("lcc", "capital_cost", "total_cost")),
    Column("damages_per_failure", Kind.MONEY, "For track: due for each chargeable failure above those promised."),
    Column("line_type", Kind.CHOICE, "How vehicles run over the Line.", choices=("loop", "two_way", "shuttle")),
    Column("headway_minutes", Kind.MINUTES, "Time between vehicles, where Periods gives none.", "", "headway",
           positive=True),
    Column("vehicle_capacity", Kind.NUMBER, "Passengers that one vehicle or train holds.", "", "train capacity",
           positive=True),
    Column("restore_cv", Kind.NUMBER, "Spread ÷ mean of restore times: 1 is exponential, 0 is fixed.", "1", most=100),
    Column("max_delay_probability", Kind.SHARE, "Limit on the chance that a trip is delayed."),
    Column("max_expected_delay_minutes", Kind.MINUTES, "Limit on the mean delay of a trip.", "", "max expected delay"),
    Column("max_stoppage_probability", Kind.SHARE, "Limit on the chance that a trip is stopped between stations."),
    Column("delay_threshold_minutes", Kind.MINUTES, "A shorter delay does not count as a delayed or stopped trip.", "0",
           "delay threshold"),
    Column("recovery_speed_ratio", Kind.NUMBER, "Speed while queues clear ÷ normal speed.", "1", least=1),
    Column("recovery_vehicle_ratio", Kind.NUMBER, "Vehicles while queues clear ÷ normal number.", "1", least=1),
    Column("demand_rows", Kind.CHOICE, "What the rows of a Demand matrix are.", "from its labels, else origins",
           choices=("origins", "destinations")),
    Column("demand_unit", Kind.CHOICE, "Whether a Demand matrix counts trips an hour or a day.", "per_hour",
           choices=("per_hour", "per_day")),
    Column("error_factor", Kind.NUMBER, "Error factor of every offer that states no uncertainty.", least=1, most=1000),
    Column("rate_basis", Kind.CHOICE, "Price each offer at its stated rate, or at the mean that its claim, "
           "error factor and field record give.", "stated", choices=("stated", "expected")),
    Column("claim_factor", Kind.NUMBER, "How many times its claim you take a rate to be, before any field record.", "1",
           positive=True, most=1000),
    Column("evidence_weight", Kind.SHARE, "How much of each field record counts: less than 1 for unlike service.", "1"),
    Column("supplier_correlation", Kind.SHARE, "How far one supplier's errors move together: 1 is one shared error.",
           "0"),
    Column("award_by", Kind.CHOICE, "Whether the optimum or the published formula names the winners.", "optimum",
           choices=("optimum", "score")),
    Column("start_year", Kind.COUNT, "The calendar year at the start. Years are then read and shown as calendar years.",
           "years count from 0", positive=True, most=3000),
    Column("carry_over", Kind.CHOICE, "Whether what is left of a year's Funding is added to the next year's.", "no",
           choices=("yes", "no")),
    Column("decimal_mark", Kind.CHOICE, "Settles text such as 1,234 where nothing else in its sheet does.",
           choices=("point", "comma")),
    Column("model", Kind.CHOICE, "The model to solve, unless --model names one.", "by the limits that are set",
           choices=("im", "im-b", "im-r", "im-br", "mcm", "mserrm", "msysrm")),
))

SETTING_NAMES = frozenset(column.name for column in SETTING_ROWS.columns)
CAP = Column("max_<column>", Kind.AMOUNT, "Cap on the total of a numeric Catalog column, counted × quantity × units.")
EXCHANGE_RATE = Column("exchange_rate_<code>", Kind.NUMBER,
                       "What one unit of that currency is worth in the study's, such as exchange_rate_USD.",
                       positive=True)

FOR_TARGETS = (
    Column("reference_failure_rate", Kind.RATE, "For apportion: the rate of one unit today."),
    Column("reference_mtbf_hours", Kind.INTERVAL, "Or its MTBF.", "", "reference mtbf", positive=True, per="hour"),
    Column("reference_mttr_hours", Kind.HOURS, "Its repair time. Children inherit it.", "", "reference mttr",
           positive=True),
    Column("reference_cost", Kind.MONEY, "What one unit costs at the reference rate.", positive=True),
    Column("cost_exponent", Kind.NUMBER, "Its cost goes as its rate to the power of minus this.", positive=True,
           most=20),
    Column("modules", Kind.NUMBER, "For agree: the complexity of one item.", "its children's", positive=True),
    Column("importance", Kind.SHARE, "For agree: the chance that its failure fails the system.", "1", positive=True),
    Column("rating", Kind.NUMBER, "For feasibility: the product of its four ratings. Higher may fail more.",
           "its children's", positive=True),
)
"""The columns of Structure that only `apportion` uses, in the order in which `Reference` takes their figures."""

STRUCTURE = Table("Structure", "One row per element. The row with no parent is the system.", (
    Column("element", Kind.TEXT, "Its name. An element with no children is a component.", "",
           "name, item, node, component", required=True),
    Column("parent", Kind.TEXT, "The element that it is part of.", "", "parent element, part of, belongs to",
           required=True, may_be_blank=True),
    Column("gate", Kind.TEXT, "OR: fails when any child fails. AND: when all have. 2oo3: works while 2 of 3 work. "
           "NETWORK: works while its links connect.",
           "OR",
           "logic, gate type, relationship"),
    Column("delay_per_failure", Kind.HOURS, "Train-hours lost per failure. Children inherit it.", counted_for="train"),
    Column("train_delay_minutes", Kind.MINUTES, "Or minutes that every train loses (Lai's Q).", "", "train delay"),
    Column("max_failure_rate", Kind.RATE, "Limit on this element's failure rate (Lai's G).", "",
           "maximum failure rate"),
    Column("quantity", Kind.COUNT, "Identical items in series.", "1", "qty, count, number of items", positive=True,
           most=1e7),
    Column("units", Kind.RANGE, "Redundant copies of the chosen offer: 2, or 1 to 3 to let the optimiser choose.", "1",
           "copies", least=1, most=200),
    Column("units_required", Kind.COUNT, "How many copies must work.", "1", "required units, copies required",
           positive=True),
    Column("repair_crews", Kind.COUNT, "Crews that repair the copies.", "one per copy", "crews", positive=True),
    Column("standby", Kind.CHOICE, "Whether spare copies run, and so can fail.", "active", "standby mode",
           choices=("active", "cold")),
    Column("common_cause", Kind.SHARE, "Share of failures that strike all members or copies at once.", "0",
           "beta, beta factor, ccf, common cause share"),
    *MEASURE_LIMITS,
    *later(
        Column("lot", Kind.TEXT, "The lot that it is in, which one supplier wins whole. Children inherit it."),
        Column("also_under", Kind.TEXT, "Further parents of a shared element, separated by ;."),
        Column("connects", Kind.TEXT, "A link's two ends, A; B. For a NETWORK, the nodes that must stay connected.",
               "for a NETWORK, all"),
        Column("mixing", Kind.CHOICE, "Whether the copies may be different offers.", "no", choices=("yes", "no")),
        Column("stock", Kind.RANGE, "Spare parts in store: 2, or 0 to 6 to let the optimiser choose.",
               "a part is always at hand", most=1000),
        Column("km_per_unit_year", Kind.KM, "How far one unit runs in a year. An offer's rate by distance is then of "
               "one unit's own distance. Children inherit it.", "a rate by distance is of all items, per train-km",
               positive=True, per="year"),
        Column("install_year", Kind.RANGE, "When it is bought: 2, or 0 to 4 to let the optimiser choose. Children "
               "inherit it.", "at the start", most=4000),
        Column("location", Kind.TEXT, "With a Delay table: a station, a link A > B, several separated by ;, or "
               "anywhere. Children inherit it.", "a stop holds every train"),
        *FOR_TARGETS,
    ),
), "system, system structure, breakdown, hierarchy, elements, tree")

COMPONENT = Column("component", Kind.TEXT, "A component in Structure.", "", "item, equipment, element, part",
                   required=True)
FAILURE_COUNTS = "failures, no of failures, number of failures, failure count, failures in service, field failures"
ALTERNATIVE_SYNONYMS = "option, offer, model, product, variant, bid, alt"

CATALOG = Table("Catalog", "One row per offer: a cost, one rate, and what else is known.", (
    COMPONENT,
    Column("alternative", Kind.TEXT, "The offer's name, unique within the component.", "the supplier",
           ALTERNATIVE_SYNONYMS),
    Column("supplier", Kind.TEXT, "Who offers it.", "the name of a --catalog file",
           "vendor, manufacturer, bidder, tenderer, maker, contractor, company"),
    Column("currency", Kind.TEXT, "Currency of this row's money.", "the study's", "ccy"),
    Column("lcc", Kind.MONEY, "Life-cycle cost of one item, as a present value. Or give its parts.", "",
           "life cycle cost, life cycle costs, whole life cost, total cost, total cost of ownership, tco",
           overrides=True),
    Column("capital_cost", Kind.MONEY, "Paid when it is installed and at each renewal.", "0",
           "capital, capex, price, unit price, purchase price, purchase cost, acquisition cost, cost, unit cost"),
    Column("annual_cost", Kind.MONEY, "Paid at the end of each year.", "0",
           "opex, yearly cost, cost per year, annual maintenance, annual maintenance cost, annual operating cost",
           per="year"),
    Column("repair_cost", Kind.MONEY, "Paid for each failure of a unit.", "0", "cost per repair, cost per failure"),
    Column("life_years", Kind.YEARS, "Years between renewals.", "the horizon",
           "life, service life, design life, lifetime, useful life", least=0.01),
    Column("disposal_cost", Kind.MONEY, "Paid at the end of each life and at the horizon.", "0", "disposal"),
    Column("failure_rate", Kind.RATE, "Failures, in the study's rate_unit.", "", "lambda, λ, failures"),
    Column("mtbf_hours", Kind.INTERVAL, "Or mean hours between failures of one item.", "",
           "mtbf, mttf, mean time between failures, mean time between failure, mean time to failure",
           positive=True, per="hour"),
    Column("mdbf_km", Kind.INTERVAL, "Or mean train-km between failures of all items together.", "",
           "mdbf, mkbf, mean distance between failures, mean distance between failure", positive=True, per="km"),
    Column("fpmh", Kind.RATE, "Or failures per million hours.", per="hour", scale=1e-6),
    Column("fit", Kind.RATE, "Or failures per billion hours.", "", "fits", per="hour", scale=1e-9),
    Column("fpmk", Kind.RATE, "Or failures per million train-km.", "", "fpmkm", per="km", scale=1e-6),
    Column("failures_per_year", Kind.RATE, "Or failures a year of one item.", "",
           "annual failures, annual failure rate, afr, annualized failure rate, annualised failure rate, "
           "yearly failure rate", per="year"),
    Column("mttr_hours", Kind.HOURS, "Mean time to repair. Needed under redundancy and for a fleet.", "",
           "mttr, mean time to repair, repair time, repair", most=1e9),
    Column("restore_minutes", Kind.MINUTES, "Mean time until service resumes.", "",
           "restore, restore time, time to restore, mean time to restore, ttr", most=1e9),
    Column("service_affecting_share", Kind.SHARE, "Share of the failures that affect service.", "1",
           "service affecting"),
    Column("delay_per_failure", Kind.HOURS, "Train-hours lost per failure of this offer.", counted_for="train"),
    Column("error_factor", Kind.NUMBER, "95th percentile ÷ median of the rate, before any field record.", "",
           "ef", least=1, most=1000),
    Column("observed_failures", Kind.COUNT, "The field record: the failures seen...", "", "failures observed"),
    Column("observed_hours", Kind.HOURS, "...in this many unit-hours...", "", "hours observed", positive=True),
    Column("observed_km", Kind.KM, "...or in this many train-km.", "", "km observed", positive=True),
    *later(
        Column("lot", Kind.TEXT, "Only a label, as on the bid form. Structure decides the lots."),
        Column("weibull_shape", Kind.NUMBER, "Weibull's β. Above 1, the unit wears out.", "no wear",
               "β, weibull β, weibull beta, weibull shape parameter", least=0.1, most=50),
        Column("weibull_scale_hours", Kind.HOURS, "Weibull's η. It takes the place of a rate.", "from the MTBF",
               "weibull scale, characteristic life", positive=True),
        Column("repair_effect", Kind.CHOICE, "Whether a repair leaves the unit as new, or as old as it was.", "as_new",
               choices=("as_new", "as_old")),
        Column("overhaul_cost", Kind.MONEY, "Paid for each overhaul of a unit.", "",
               "cost per overhaul, overhaul price"),
        Column("overhaul_hours", Kind.TEXT, "Running hours between overhauls: a figure, a list such as 2000; 4000; "
               "none, or best.", "no overhaul", "overhaul interval hours", has_unit=True),
        Column("overhaul_years", Kind.TEXT, "Or the same in years.", "", "overhaul interval years",
               has_unit=True),
        Column("overhaul_km", Kind.TEXT, "Or in the train-km of one item.", "", "overhaul interval km", has_unit=True),
        Column("overhaul_interval", Kind.TEXT, "Or with a unit in the heading or the cell, such as 18 months.", "",
               "overhaul every, overhaul period, time between overhauls, tbo", has_unit=True),
        Column("resupply_days", Kind.TEXT, "Days until a part that is taken from the stock is replaced.", "",
               "resupply, resupply time, resupply time days, resupply lead time, spares lead time", has_unit=True),
        Column("spare_cost", Kind.MONEY, "Of one part in stock, paid when the offer is installed.", "capital_cost",
               "spare price, spare part cost, spare part price, cost per spare"),
        Column("offered_quantity", Kind.COUNT, "How many items this offer needs, in cost and in failures.",
               "the component's quantity", positive=True, most=1e7),
        Column("claim_basis", Kind.TEXT, "What the stated rate rests on, such as field data, a test or a prediction.",
               "", "basis of claim, basis of the claim, basis of mtbf, mtbf basis, mtbf source, source of mtbf"),
        Column("claim_factor", Kind.NUMBER, "How many times its claim you take this rate to be, before any record.",
               "the setting", positive=True, most=1000),
        Column("evidence_weight", Kind.SHARE, "How much of this offer's field record counts.", "the setting"),
        Column("existing", Kind.CHOICE, "yes marks today's equipment, not a bid. Its life_years is what it has left.",
               "no", choices=("yes", "no")),
        Column("rate_growth", Kind.SHARE, "For existing equipment: the yearly rise of its failure rate.", "0",
               per="year"),
    ),
), "catalogue, offers, bids, alternatives, supplier offers, quotes, options, tenders, bid",
    Quotes("alternative", "supplier"), pairs=(
        HeadingPair("observed_failures", FAILURE_COUNTS, "observed_hours", "hours in service, service hours, "
                    "unit hours, fleet hours, field hours, operating hours, running hours, hours run, hours operated, "
                    "cumulative hours, total hours, exposure hours, hours"),
        HeadingPair("observed_failures", FAILURE_COUNTS, "observed_km", "km in service, service km, fleet km, km run, "
                    "distance run, distance in service, km operated"),
    ))

INTERVAL_COLUMNS = ("overhaul_hours", "overhaul_years", "overhaul_km", "overhaul_interval")
"""The Catalog columns that can each give the interval between overhauls."""

CONSTRAINTS = Table("Constraints", "The rules of the tender. An offer is written component: alternative.", (
    Column("rule", Kind.CHOICE, "The kind of rule.", "", "constraint, type", required=True,
           choices=("fix", "ban", "requires", "excludes", "same_supplier", "max_suppliers", "bundle_discount",
                    "max_lots", "all_or_none", "ban_supplier", "fix_supplier", "lot_discount")),
    Column("subject", Kind.TEXT, "An offer, a component or a supplier; for a bundle, offers separated by ;."),
    Column("other", Kind.TEXT, "The second offer or component; or a lot, for a rule on a supplier.", "", "object"),
    Column("value", Kind.MONEY, "The number of suppliers or lots; the amount off a bundle; or the percentage off lots.",
           "", "amount"),
), "constraint, rules, tender rules")

OF_ALTERNATIVE = Column("alternative", Kind.TEXT, "The offer that this row is for.", "every offer without its own",
                        ALTERNATIVE_SYNONYMS)

FLEET = Table("Fleet", "Prices a component by Singh's fleet model. Its offers are then per vehicle.", (
    COMPONENT,
    OF_ALTERNATIVE,
    Column("operating", Kind.COUNT, "Vehicles needed in service. A train counts as one vehicle.", "",
           "operating vehicles", required=True, positive=True, most=2000),
    Column("spares", Kind.RANGE, "Spare vehicles: 2, or 0 to 4 to let the optimiser choose.", "0", "spare vehicles",
           most=200),
    Column("on_maintenance", Kind.COUNT, "Vehicles on planned maintenance.", "0", most=50),
    Column("retrieval_share", Kind.SHARE, "Share of failures that strand the vehicle.", required=True),
    Column("retrieval_hours", Kind.HOURS, "Mean time to retrieve a stranded vehicle.", "", "retrieval, retrieval time",
           required=True, positive=True),
    Column("clear_hours", Kind.HOURS, "Mean time for any other failed vehicle to leave the line.", "",
           "clear, clear time",
           required=True, positive=True),
    Column("maintenance_hours", Kind.HOURS, "Mean time of planned maintenance.", "", "maintenance, maintenance time",
           positive=True),
    Column("exposure", Kind.SHARE, "Share of retrievals that others can pass, as in an off-line station.", "0",
           "exposure factor"),
), "fleets")

LINE = Table("Line", "The stations in running order.", (
    Column("station", Kind.TEXT, "Its name.", "", "stop, name", required=True),
    Column("run_minutes", Kind.MINUTES, "Running time to the next station. A loop's last closes the circle.", "",
           "run, run time, running time, travel time", positive=True),
), "stations, route")

DEMAND = Table("Demand", "Trips between stations, as this list or as a matrix.", (
    Column("origin", Kind.TEXT, "Where the trip starts.", "", "from, origin station, entry station", required=True),
    Column("destination", Kind.TEXT, "Where it ends.", "", "to, destination station, exit station", required=True),
    Column("trips_per_hour", Kind.NUMBER, "Passengers an hour.", "", "trips, passengers, demand", required=True,
           per="hour"),
    Column("period", Kind.TEXT, "The period in which it holds.", "every period"),
), "od, od matrix, ridership, origin destination")

PERIODS = Table("Periods", "The parts of the operating day.", (
    Column("period", Kind.TEXT, "Its name.", "", "name", required=True),
    Column("hours_per_day", Kind.HOURS, "Its length.", "", "hours, duration", required=True, positive=True, most=24,
           per="day"),
    Column("headway_minutes", Kind.MINUTES, "Time between vehicles.", "the setting", "headway", positive=True),
    Column("demand_factor", Kind.NUMBER, "Multiplies the demand that names no period.", "1"),
), "period, time periods")

EFFECT = Column("effect", Kind.CHOICE, "What it does to service.", "stop", choices=EFFECTS)
RATIO = Column("ratio", Kind.SHARE, "slow: speed ÷ normal. vehicle_out: vehicles left ÷ normal.",
               "one vehicle out, for vehicle_out")
LOCATION = Column("location", Kind.TEXT, "A station, a link A > B, or anywhere.", "the whole line", "place, where")

FAILURE_MODES = Table("Failure modes", "How a component or a redundant group fails in service.", (
    Column("component", Kind.TEXT, "A component, or a redundant group.", "", "element, item, equipment", required=True),
    OF_ALTERNATIVE,
    Column("mode", Kind.TEXT, "Its name.", "the effect", "failure mode"),
    Column("share", Kind.SHARE, "Its share of the failure rate.", "what the other modes leave"),
    EFFECT,
    Column("restore_minutes", Kind.MINUTES, "Mean time until service resumes.", "the offer's, else the down time",
           "restore, restore time, time to restore, ttr", most=1e9),
    Column("restore_cv", Kind.NUMBER, "Spread ÷ mean of that time.", "the setting", most=100),
    RATIO,
    LOCATION,
    Column("cushion_minutes", Kind.MINUTES, "Headway closure: how long each vehicle runs on after the one ahead stops.",
           "", "cushion", positive=True),
    Column("station_trips", Kind.TEXT, "Trips held at stations: A > B; A > C, or all, or none.", "derived"),
    Column("delayed_trips", Kind.TEXT, "Trips delayed en route. A > C @ A > B is trip A to C on link A to B.",
           "derived"),
    Column("stopped_trips", Kind.TEXT, "Trips stopped between stations, written the same way.", "derived"),
), "modes, failure mode, fmea, fmdea")

DELAY_TABLE = Table("Delay table", "What one failure costs at each place, from `railalloc network` or your own.", (
    Column("location", Kind.TEXT, "A station, or a link A > B.", "the whole network"),
    EFFECT,
    Column("ratio", Kind.SHARE, "slow: speed ÷ normal.", "any speed"),
    Column("restore_minutes", Kind.MINUTES, "The time until service resumes.", required=True, positive=True, most=1e6),
    Column("passenger_minutes", Kind.NUMBER, "What all the riders lose.", required=True),
    Column("passengers_delayed", Kind.NUMBER, "For max_delay_probability: the riders who arrive late."),
    Column("passengers_stopped", Kind.NUMBER, "For max_stoppage_probability: those stopped between stations."),
    Column("weight", Kind.NUMBER, "For anywhere: how likely this place is, such as its train-minutes a day.",
           "all places alike"),
    Column("remark", Kind.TEXT, "Where the figures come from. The report repeats it."),
), is_later=True)

HEADINGS = Table("Headings", "What a heading in any other sheet or in a bidder's file means.", (
    Column("file", Kind.TEXT, "The name of the file, such as Acme.xlsx.", "every file"),
    Column("heading", Kind.TEXT, "The heading as it is written there.", required=True),
    Column("means", Kind.TEXT, "One of our columns, or ignore.", "what it is read as already"),
    Column("unit", Kind.TEXT, "The unit of its figures, such as kEUR, km or per year.", "the heading's own"),
), is_later=True)

LOT_BIDS = Table("Lot bids", "What belongs to a supplier's bid for a whole lot.", (
    Column("lot", Kind.TEXT, "A lot in Structure.", required=True),
    Column("supplier", Kind.TEXT, "The bidder.", "", "bidder, tenderer, vendor", required=True),
    Column("technical_score", Kind.NUMBER, "The panel's mark, from 0 to 100.", "", "quality score, technical",
           most=100),
    Column("lump_sum", Kind.MONEY, "Replaces the first purchase of the lot's items.", "the items' own prices"),
    *later(Column("one_off_cost", Kind.MONEY, "Paid once if the supplier wins the lot, such as a safety case.", "0")),
), is_later=True)

ADJUSTMENTS = Table("Adjustments", "Figures that replace a bid's own, each with its reason.", (
    Column("offer", Kind.TEXT, "Written component: alternative.", "all of the supplier's offers"),
    Column("column", Kind.TEXT, "A figure's column of Catalog; or term or supplier, to confirm a query.",
           required=True),
    Column("value", Kind.TEXT, "The figure to use, in the study's currency; or confirmed, to let the bid's stand.",
           "none: the figure is blank", may_be_date=True),
    Column("reason", Kind.TEXT, "Why. The report lists it.", required=True),
    *later(
        Column("supplier", Kind.TEXT, "With no offer, the row is for all of this supplier's offers."),
        Column("factor", Kind.NUMBER, "In place of value: multiplies the bid's figure.", positive=True),
        Column("replaces", Kind.TEXT, "What the bid said, or blank. The row applies only where the bid still says so.",
               "it applies whatever the bid says", may_be_date=True),
    ),
), is_later=True)

NAMES = Table("Names", "A bid's own word for a component, or the supplier behind a file's name.", (
    Column("written", Kind.TEXT, "The name as the bid or its file has it.", required=True),
    Column("means", Kind.TEXT, "The component or the supplier; or ignore, to leave those rows out.", required=True),
    Column("file", Kind.TEXT, "The name of the file, such as Acme.xlsx.", "every file"),
), is_later=True)

FUNDING = Table("Funding", "The money of each year. A year that is not listed has none.", (
    Column("year", Kind.COUNT, "Counted from 0, or a calendar year if Settings has start_year.", required=True),
    Column("amount", Kind.MONEY, "The most that may be paid then for first purchases and stock, in that year's money.",
           "", "funding", required=True),
), is_later=True)

TENDER_TABLES = (LOT_BIDS, ADJUSTMENTS, HEADINGS, NAMES, FUNDING, DELAY_TABLE)
"""The optional tables of a tender.

A sheet of the user's own may have one of their names, so a sheet without the columns is left out and not refused.
"""
STUDY_TABLES = (SETTINGS, STRUCTURE, CATALOG, CONSTRAINTS, FLEET, LINE, DEMAND, PERIODS, FAILURE_MODES, *TENDER_TABLES)

STRUCTURE_OVERLAY = replace(STRUCTURE, columns=tuple(
    replace(column, required=column.name == "element") for column in STRUCTURE.columns
))
"""The Structure sheet in the workbook of the buyer's decisions. It only overrides cells, so it needs no parents."""
ANSWER_TABLES = (SETTINGS, STRUCTURE_OVERLAY, CATALOG, CONSTRAINTS, DEMAND, FAILURE_MODES, *TENDER_TABLES)
WHOLE_TABLES = (DEMAND, DELAY_TABLE)
"""The tables that the buyer's answers replace whole, and not row by row."""

PLAN = Table("Plan", "A plan for --plan: one row per component, or per offer of mixed copies.", (
    COMPONENT,
    Column("alternative", Kind.TEXT, "The offer chosen.", "", ALTERNATIVE_SYNONYMS, required=True),
    Column("units", Kind.COUNT, "Copies, where Structure gives a range.", "", "copies", positive=True),
    Column("spares", Kind.COUNT, "Spare vehicles, where Fleet gives a range."),
    Column("overhaul_hours", Kind.HOURS, "The interval, where the offer has a choice.", "no overhaul",
           "overhaul every", positive=True),
    Column("stock", Kind.COUNT, "Spare parts, where Structure gives a range."),
    *later(
        Column("hours", Kind.HOURS, "For track: the line's hours for which it was in service.", "all of --hours"),
        Column("install_year", Kind.COUNT, "When it is bought, where Structure gives a range."),
    ),
), "selection, recommended plan")

FAILURE_LOG = Table("Log", "A failure log for monitor: one row per failure.", (
    Column("restore_minutes", Kind.MINUTES, "Time until service resumed.", "",
           "ttr, restore, restore time, time to restore, duration", required=True),
    LOCATION,
    EFFECT,
    Column("shunt", Kind.CHOICE, "Or Leis's way to say it: yes is a closure, no is a stop.", choices=("yes", "no")),
    RATIO,
), "failure log, failures")

REGISTER = Table("Register", "An asset register for register: one row for each kind of equipment in service.", (
    Column("component", Kind.TEXT, "Its name.", "", "asset, asset type, equipment, equipment type, item",
           required=True),
    Column("lot", Kind.TEXT, "The lot in which it would be renewed."),
    Column("group", Kind.TEXT, "The subsystem that it is part of.", "its lot",
           "system, subsystem, asset class, parent"),
    Column("quantity", Kind.COUNT, "The units in service.", "1", "population, qty, count, number installed, units",
           positive=True, most=1e7),
    Column("where", Kind.TEXT, "Its arrangement, such as: 2 per section, one needed.", "", "arrangement, redundancy"),
    *(CATALOG.column(name) for name in (
        "mtbf_hours", "fpmh", "failures_per_year", "mttr_hours", "restore_minutes", "annual_cost", "repair_cost",
        "disposal_cost", "rate_growth",
    )),
    Column("life_years", Kind.YEARS, "The life that it has left.", "to the horizon",
           "remaining life, life left, residual life, remaining useful life", least=0.01),
    Column("delay_minutes", Kind.MINUTES, "What each delayed train loses when a failure affects service.", "",
           "delay, delay per incident, delay per failure, mean delay"),
    Column("service_affecting_share", Kind.SHARE, "Share of the failures that affect service.", "1",
           "service affecting, share service affecting"),
    Column("estimate", Kind.MONEY, "What one new unit is expected to cost.", "",
           "estimate each, estimated cost, replacement cost, unit cost"),
), "asset register, assets")

HEADED_TABLES = (*STUDY_TABLES, PLAN, FAILURE_LOG, REGISTER)
"""The tables whose headings help to tell which separator a CSV file uses."""

TRANSIT_ROWS = Table("Settings", "", (
    Column("name", Kind.TEXT, "Title of the line.", may_be_date=True),
    Column("operating", Kind.COUNT, "Vehicles in service.", required=True, positive=True),
    Column("spares", Kind.COUNT, "Spare vehicles.", "0"),
    Column("on_maintenance", Kind.COUNT, "Vehicles on planned maintenance.", "0"),
    Column("train_lengths", Kind.TEXT, "Vehicles in each train: 4, or 4; 4; 2.", "single vehicles"),
    Column("mtbf_retrieval_hours", Kind.HOURS, "Mean time between failures that strand a vehicle.", "from Vehicle",
           positive=True),
    Column("mtbf_partial_hours", Kind.HOURS, "Mean time between its other failures.", "from Vehicle", positive=True),
    Column("repair_hours", Kind.HOURS, "Mean time to repair a vehicle.", "from Vehicle", positive=True),
    Column("retrieval_hours", Kind.HOURS, "Mean time to retrieve a stranded vehicle.", required=True, positive=True),
    Column("clear_hours", Kind.HOURS, "Mean time to clear a partial failure.", required=True, positive=True),
    Column("maintenance_hours", Kind.HOURS, "Mean time of planned maintenance.", positive=True),
    Column("exposure", Kind.SHARE, "Share of retrievals within station limits.", "0"),
    Column("type_a_stations", Kind.COUNT, "Stations with one station lane and an express lane.", "0", most=500),
    Column("type_b_stations", Kind.COUNT, "Stations with two station lanes and an express lane.", "0", most=500),
    Column("lane_mtbf_hours", Kind.HOURS, "Of a station lane.", required=True, positive=True),
    Column("lane_mttr_hours", Kind.HOURS, "Of a station lane.", required=True, positive=True),
    Column("lane_includes_vehicles", Kind.CHOICE, "With no, vehicles stranded in stations are added (eq. 10.28).",
           "yes",
           choices=("yes", "no")),
    Column("express_mtbf_hours", Kind.HOURS, "Of an express lane.", required=True, positive=True),
    Column("express_mttr_hours", Kind.HOURS, "Of an express lane.", required=True, positive=True),
    Column("truncate", Kind.SHARE, "Station states less likely than this are left out.",
           "0 up to 6 stations, else 1e-15"),
    Column("substations", Kind.COUNT, "Number of substations.", "none", positive=True, most=1000),
    Column("substations_required", Kind.COUNT, "How many must work.", "all", positive=True),
    Column("substation_mtbf_hours", Kind.HOURS, "Of one substation.", positive=True),
    Column("substation_mttr_hours", Kind.HOURS, "Of one substation.", positive=True),
    Column("control_mtbf_hours", Kind.HOURS, "Of command and control.", "never fails", positive=True),
    Column("control_mttr_hours", Kind.HOURS, "Of command and control.", positive=True),
    Column("guideway_mtbf_hours", Kind.HOURS, "Of the guideway.", "never fails", positive=True),
    Column("guideway_mttr_hours", Kind.HOURS, "Of the guideway.", positive=True),
))

VEHICLE = Table("Vehicle", "The components of one vehicle, in place of the three vehicle settings.", (
    Column("component", Kind.TEXT, "Its name.", required=True),
    Column("mtbf_retrieval_hours", Kind.HOURS, "Mean time between its failures that strand the vehicle.", "never",
           positive=True),
    Column("mtbf_partial_hours", Kind.HOURS, "Mean time between its other failures.", "never", positive=True),
    Column("repair_hours", Kind.HOURS, "Mean time to repair it.", required=True, positive=True),
))

PROFILE = Table("Profile", "The demand for vehicles through the day, in order.", (
    Column("period", Kind.TEXT, "Its name.", required=True),
    Column("hours", Kind.HOURS, "Its length.", required=True, positive=True, most=24),
    Column("vehicles_required", Kind.COUNT, "Vehicles needed to meet the demand.", required=True),
), "periods, demand")
# fmt: on
