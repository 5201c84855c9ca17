"""Every tag: its number, its type, what it means here, and the values that it may have."""

from enum import IntEnum
from typing import Final, Self

OURS: Final = "Our own tag."
_IGNORED: Final = "Accepted and ignored."
_ROUTING: Final = "Accepted, and turned round on a Reject."
_YES_NO: Final = "Y YES, N NO"


class Tag(IntEnum):
    type: str
    meaning: str
    values: dict[str, str]

    def __new__(cls, number: int, type: str = "STRING", meaning: str = "", values: str = "") -> Self:
        tag = int.__new__(cls, number)
        tag._value_, tag.type, tag.meaning = number, type, meaning
        tag.values = dict(each.split() for each in values.split(", ") if each)
        return tag

    Account = 1, "STRING", "The clearing account."
    AvgPx = 6, "PRICE", "Over all fills, here and away, to six decimal places."
    BeginSeqNo = 7, "INT"
    BeginString = 8, "STRING", "Always FIX.4.2."
    BodyLength = 9, "INT", "At most 16,384."
    CheckSum = 10
    ClOrdID = 11, "STRING", "Up to 64 characters, and new for the business day."
    Commission = 12, "AMT", "The fill's fees in dollars. A rebate is negative."
    CommType = 13, "CHAR", "", "3 ABSOLUTE"
    CumQty = 14, "QTY", "Filled, here and away."
    EndSeqNo = 16, "INT", "0 is the last that was sent."
    ExecID = 17, "STRING", "For a fill, the same id as over gRPC."
    ExecInst = 18, "MULTIPLEVALUESTRING", "", "f INTERMARKET_SWEEP, G ALL_OR_NONE"
    ExecTransType = 20, "CHAR", "", "0 NEW, 3 STATUS"
    HandlInst = 21, "CHAR", _IGNORED, "1 AUTOMATED_PRIVATE, 2 AUTOMATED_PUBLIC, 3 MANUAL"
    LastMkt = (
        30,
        "EXCHANGE",
        "The executing market: I ISE, H GEMX, J MRX, C CBOE, M MIAX, B BOX, A AMEX, N ARCA, X PHLX."
        " Any other is given by its name.",
    )
    LastPx = 31, "PRICE"
    LastShares = 32, "QTY"
    MsgSeqNum = 34, "INT"
    MsgType = 35
    NewSeqNo = 36, "INT"
    OrderID = 37, "STRING", "The exchange's id, which a replace keeps; NONE if there is no order."
    OrderQty = 38, "QTY", "Whole contracts. In a replace, the new total, fills included."
    OrdStatus = (
        39,
        "CHAR",
        "",
        "0 NEW, 1 PARTIALLY_FILLED, 2 FILLED, 4 CANCELED, 5 REPLACED, 6 PENDING_CANCEL, 8 REJECTED,"
        " A PENDING_NEW",
    )
    OrdType = 40, "CHAR", "", "1 MARKET, 2 LIMIT, 3 STOP, 4 STOP_LIMIT"
    OrigClOrdID = 41, "STRING", "Any ClOrdID of the order. OrderID, if given, names the order instead."
    PossDupFlag = 43, "BOOLEAN", "", _YES_NO
    Price = 44, "PRICE", "The limit. A Complex Order's is net, and negative for a credit."
    RefSeqNum = 45, "INT"
    SenderCompID = 49, "STRING", "The member's name."
    SenderSubID = 50, "STRING", _ROUTING
    SendingTime = 52, "UTCTIMESTAMP", "Within two minutes of real time."
    Side = 54, "CHAR", "For a Complex Order the default is to buy the legs as written.", "1 BUY, 2 SELL"
    Symbol = 55, "STRING", "The option root."
    TargetCompID = 56, "STRING", "ISE, or ISE-DROP for the drop copy, unless the settings say otherwise."
    TargetSubID = 57, "STRING", _ROUTING
    Text = 58, "STRING", "The cause of a refusal or cancel. A member's is ignored."
    TimeInForce = 59, "CHAR", "The default is Day.", "0 DAY, 1 GTC, 2 OPG, 3 IOC, 4 FOK, 6 GTD"
    TransactTime = 60, "UTCTIMESTAMP", "From the exchange, the time on its clock. A member's is ignored."
    OpenClose = 77, "CHAR", "", "O OPEN, C CLOSE"
    Signature = 89, "DATA", _IGNORED
    SignatureLength = 93, "LENGTH"
    RawDataLength = 95, "LENGTH"
    RawData = 96, "DATA", _IGNORED
    PossResend = 97, "BOOLEAN", "With a ClOrdID that is known, it asks for the order's status.", _YES_NO
    EncryptMethod = 98, "INT", "", "0 NONE"
    StopPx = 99, "PRICE", "For OrdType 3 and 4."
    ExDestination = 100, "EXCHANGE", _IGNORED
    CxlRejReason = 102, "INT", "", "0 TOO_LATE, 1 UNKNOWN_ORDER, 2 OTHER, 3 ALREADY_PENDING"
    OrdRejReason = (
        103,
        "INT",
        "",
        "1 UNKNOWN_SYMBOL, 2 CLOSED, 3 EXCEEDS_LIMIT, 6 DUPLICATE, 11 UNSUPPORTED, 13 BAD_QUANTITY,"
        " 16 NO_OFFER, 99 OTHER",
    )
    HeartBtInt = 108, "INT", "From 1 to 300 seconds."
    ClientID = 109, "STRING", "The member that it concerns."
    MaxFloor = 111, "QTY", "A Reserve Order's display size. In a replace, 0 displays all."
    TestReqID = 112
    OnBehalfOfCompID = 115, "STRING", _ROUTING
    OnBehalfOfSubID = 116, "STRING", _ROUTING
    OrigSendingTime = 122, "UTCTIMESTAMP"
    GapFillFlag = 123, "BOOLEAN", "", _YES_NO
    DeliverToCompID = 128, "STRING", _ROUTING
    DeliverToSubID = 129, "STRING", _ROUTING
    ResetSeqNumFlag = 141, "BOOLEAN", "Starts both sequences again from 1.", _YES_NO
    SenderLocationID = 142, "STRING", _ROUTING
    TargetLocationID = 143, "STRING", _ROUTING
    OnBehalfOfLocationID = 144, "STRING", _ROUTING
    DeliverToLocationID = 145, "STRING", _ROUTING
    ExecType = (
        150,
        "CHAR",
        "",
        "0 NEW, 1 PARTIAL_FILL, 2 FILL, 4 CANCELED, 5 REPLACE, 6 PENDING_CANCEL, 8 REJECTED,"
        " A PENDING_NEW, D RESTATED",
    )
    LeavesQty = 151, "QTY", "Open here, and at away markets."
    SecurityType = 167, "STRING", "A member's is ignored.", "OPT OPTION, MLEG MULTILEG"
    MaturityMonthYear = 200, "MONTHYEAR", "With MaturityDay, in place of MaturityDate."
    PutOrCall = 201, "INT", "", "0 PUT, 1 CALL"
    StrikePrice = 202, "PRICE"
    CustomerOrFirm = (
        204,
        "INT",
        "The capacity. Version 12 of ISE's specification has 4 and 5 the other way round.",
        "0 PRIORITY_CUSTOMER, 1 FIRM, 2 BROKER_DEALER, 4 AWAY_MARKET_MAKER, 5 MARKET_MAKER, 8 PROFESSIONAL",
    )
    MaturityDay = 205, "DAYOFMONTH"
    SecurityExchange = 207, "EXCHANGE", _IGNORED
    EncodedTextLen = 354, "LENGTH"
    EncodedText = 355, "DATA", _IGNORED
    LastMsgSeqNumProcessed = 369, "INT", _IGNORED
    RefTagID = 371, "INT"
    RefMsgType = 372
    SessionRejectReason = 373, "INT", "FIX 4.2's codes, 0 to 11."
    BusinessRejectRefID = 379, "STRING", "The id in the message that was refused."
    BusinessRejectReason = 380, "INT", "0 other, such as the rate limit; 3 unsupported; 4 shutting down."
    ExpireDate = 432, "LOCALMKTDATE", "The last day of a GTD order."
    CxlRejResponseTo = 434, "CHAR", "", "1 CANCEL, 2 REPLACE"
    ClearingFirm = 439, "STRING", "The give-up firm."
    ClearingAccount = 440, "STRING", "The CMTA firm."
    MultiLegReportingType = 442, "CHAR", "One report covers all the legs.", "3 MULTILEG_SECURITY"
    MaturityDate = 541, "LOCALMKTDATE", "The expiry. Required, unless 200 and 205 give it."
    CrossID = 548, "STRING", "Accepted and ignored: each side has its own ClOrdID."
    CrossType = 549, "INT", _IGNORED
    CrossPrioritization = 550, "INT", _IGNORED
    NoSides = 552, "NUMINGROUP", "The agency order, then its contra order; a QCC may have up to 100 of those."
    Username = 553, "STRING", "If given, the same as SenderCompID."
    Password = 554, "STRING", "The member's token."
    NoLegs = 555, "NUMINGROUP", "From 2 to 10 legs, as the strategy's buyer trades them."
    LegPositionEffect = 564, "CHAR", "The order closes only if every option leg does.", "O OPEN, C CLOSE"
    LegSymbol = 600, "STRING", "The option root, or the stock."
    LegCFICode = 608, "STRING", "", "OC CALL, OP PUT, ES STOCK"
    LegMaturityDate = 611, "LOCALMKTDATE", "Required for an option."
    LegStrikePrice = 612, "PRICE", "Required for an option."
    LegRatioQty = 623, "QTY", "Contracts, or lots of 100 shares, in one unit."
    LegSide = 624, "CHAR", "In a fill, what the member did in this leg.", "1 BUY, 2 SELL"
    LegLastPx = 637, "PRICE"
    LegRefID = 654, "STRING", "Accepted and ignored: reports keep the order of the legs."
    LegQty = 687, "QTY", "The contracts, or shares, of this fill."
    TargetStrategy = (
        847,
        "STRING",
        "Routing. The default is DNR.",
        "DNR DO_NOT_ROUTE, FIND FIND, SRCH SRCH, POST ADD_LIQUIDITY",
    )
    DisplayWhen = (
        1083,
        "CHAR",
        "When a Reserve Order refreshes; 2 by default.",
        "1 ANY_EXECUTION, 2 EXHAUSTED",
    )
    PriceProtectionScope = 1092, "CHAR", "For a Complex Order.", "0 NONE, 2 DO_NOT_TRADE_THROUGH"
    ListUpdateAction = 1324, "CHAR", f"{OURS} Whether orders are now refused.", "D BLOCKED, R REENTERED"
    EntitlementRequestID = 1770, "STRING", f"{OURS} The member's id for a Kill Switch request."
    EntitlementRequestStatus = 1882, "INT", OURS, "0 ACCEPTED, 3 ACCEPTANCE_PENDING"
    PreferredMarketMaker = 7901, "STRING", "From version 12 of ISE's specification."
    DisplayRange = 8020, "QTY", "Each refresh is random, within this many contracts of MaxFloor."
    AutoMatch = 9043, "INT", "The contra order matches better prices.", "1 ANY_PRICE, 2 TO_A_LIMIT"
    AutoMatchPrice = 9044, "PRICE", "The limit, for AutoMatch 2."
    ExposureFlag = 9202, "CHAR", "For a Complex Order. The default is N.", "A EXPOSE, N DO_NOT_EXPOSE"
    InitiatorShare = 9204, "INT", "The contra order's percentage: 0 to 40, which is the default."
    AuctionID = 9370, "STRING", "Makes the order a response. It is the auctioned order's OrderID."
    AuctionType = (
        9373,
        "CHAR",
        "B on an order; F, S, P, C or Q on a cross. On a response it is ignored.",
        "B BLOCK, F FACILITATION, S SOLICITATION, P PIM, C CUSTOMER_CROSS, Q QCC, E EXPOSURE",
    )
    LiquidityIndicator = (
        9730,
        "INT",
        "A contra order has the code of its agency order. A fill in an exposure auction is 1 or 2.",
        "1 MAKER, 2 TAKER, 6 OPENING, 10 ROUTED, 32 BLOCK, 33 BLOCK_RESPONSE, 35 FACILITATION,"
        " 36 FACILITATION_RESPONSE, 37 PIM, 38 PIM_RESPONSE, 39 SOLICITATION, 40 SOLICITATION_RESPONSE,"
        " 41 QCC, 42 CUSTOMER_CROSS",
    )
    Attributable = 9901, "BOOLEAN", f"{OURS} The Order Feed names the member.", _YES_NO
    RepriceAddLiquidity = 9902, "BOOLEAN", f"{OURS} A POST order is re-priced, and not cancelled.", _YES_NO
    TimedCancel = 9903, "BOOLEAN", f"{OURS} A Market Order is cancelled after the class's time-out.", _YES_NO
    BlockHides = 9904, "MULTIPLEVALUESTRING", f"{OURS} What is not broadcast.", "S SIDE, P PRICE, Q SIZE"
    StockSide = 9905, "CHAR", f"{OURS} The agency order's, in a QCC with Stock.", "1 BUY, 2 SELL"
    StockShares = 9906, "QTY", OURS
    StockPrice = 9907, "PRICE", OURS
