"use strict";

const { Client } = require("./lib/client");
const { ExchangeError } = require("./lib/errors");

module.exports = { Client, ExchangeError };
