// The API, as read from the protos.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const loader = require("@grpc/proto-loader");

const PACKED = path.join(__dirname, "..", "protos");
const CHECKOUT = path.join(__dirname, "..", "..", "..", "protos");
const FILES = ["order_entry", "market_data", "away_quote", "operations"];

const definitions = loader.loadSync(
  FILES.map((name) => `exchange/v1/${name}.proto`),
  { includeDirs: [fs.existsSync(PACKED) ? PACKED : CHECKOUT], longs: String, defaults: true },
);

/** Every RPC, by its name. */
const methods = Object.assign(
  {},
  ...Object.keys(definitions)
    .filter(isService)
    .map((name) => definitions[name]),
);

// gRPC's standard health check. Its whole answer is field 1, which is 1 for SERVING.
methods.IsServing = {
  path: "/grpc.health.v1.Health/Check",
  requestSerialize: () => Buffer.alloc(0),
  responseDeserialize: (bytes) => bytes.equals(Buffer.from([0x08, 1])),
};

function isService(name) {
  return name.endsWith("Service");
}

/** Converts between an enum's numbers and its names without their prefix. */
function enumeration(type) {
  const [unspecified, ...values] = definitions[`exchange.v1.${type}`].type.value;
  const prefix = unspecified.name.length - "UNSPECIFIED".length;
  const numbers = new Map(values.map((value) => [value.name.slice(prefix), value.number]));
  const names = new Map([...numbers].map(([name, number]) => [number, name]));
  return {
    name: (number, unset = null) => (number ? (names.get(number) ?? "UNRECOGNIZED") : unset),
    number(name, argument) {
      const number = numbers.get(String(name).toUpperCase().replace(/[- ]/g, "_"));
      if (number === undefined) {
        throw new RangeError(
          `${argument} cannot be '${name}'; choose from ${[...numbers.keys()].join(", ")}`,
        );
      }
      return number;
    },
  };
}

const enums = Object.fromEntries(
  Object.entries(definitions)
    .filter(([, definition]) => definition.format?.includes("EnumDescriptorProto"))
    .map(([name]) => name.replace("exchange.v1.", ""))
    .map((type) => [type, enumeration(type)]),
);

module.exports = { methods, enums };
