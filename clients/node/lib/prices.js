// Prices are decimal strings for users, and integers in 1/10,000 dollar on the wire. Never floats.
"use strict";

function toUnits(price, argument = "price") {
  if (typeof price !== "string") {
    throw new TypeError(`${argument} must be a string such as "1.15", which is exact; got ${typeof price}`);
  }
  const [, sign, whole, fraction = ""] = /^([+-]?)\$?(\d{0,14})(?:\.(\d{0,40}))?$/.exec(price.trim()) ?? [];
  if (!whole && !fraction) throw new RangeError(`'${price}' is not a price; write dollars, such as 1.15`);
  const digits = fraction.replace(/0+$/, "");
  if (digits.length > 4) throw new RangeError(`the price ${price} has more than four decimal places`);
  return BigInt(sign + whole + digits.padEnd(4, "0")).toString();
}

function toDollars(units) {
  const digits = units.replace("-", "").padStart(5, "0");
  return `${units.startsWith("-") ? "-" : ""}${digits.slice(0, -4)}.${digits.slice(-4).replace(/0{1,2}$/, "")}`;
}

module.exports = { toUnits, toDollars };
