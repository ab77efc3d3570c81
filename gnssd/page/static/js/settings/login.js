// The fields that a caster and a broker share: where it is, and who we are to it.

import { element } from "../dom.js";
import { labelled, worded } from "../worded.js";
import { t } from "../words.js";
import { sideBySide, textField } from "./section.js";
import { isFixed, origin, settings } from "./store.js";

/** @type {Record<string, number>} */
const USUAL_PORTS = { ntrip: 2101, ntrips: 443, mqtt: 1883, mqtts: 8883 };

/**
 * @param {string} address with or without a scheme and a path
 * @returns {{scheme: string, server: string, path: string}}
 */
export function addressParts(address) {
  const [, scheme = "", server, path] = address.trim().match(/^(?:(\w+):\/\/)?([^/]*)\/?(.*)$/s);
  return { scheme: scheme.toLowerCase(), server, path };
}

export class Login {
  #key;
  #tls;
  #user;
  #password;

  /**
   * @param {"ntrip" | "mqtt"} key
   * @param {string} words the key of the server's name
   * @param {string} example
   */
  constructor(key, words, example) {
    this.#key = key;
    this.address = textField(key, { inputMode: "url", placeholder: example, required: true });
    this.#tls = element("input", { id: `${key}-tls`, type: "checkbox" });
    this.#user = textField(`${key}_user`);
    this.#password = textField(`${key}_password`, {
      type: "password",
      autocomplete: "new-password",
    });
    this.address.oninput = this.#tls.onchange = () => this.#showWhetherKept();
    this.controls = [
      labelled(words, this.address),
      element("label", { className: "switch" }, this.#tls, worded("span", "setupTls")),
      sideBySide(labelled("setupUser", this.#user), labelled("setupPassword", this.#password)),
    ];
  }

  fill() {
    const key = this.#key;
    const last = settings[key] === "off" ? (origin.password_for[key] ?? "") : settings[key];
    const { scheme, server } = addressParts(last);
    this.address.value = server;
    Object.assign(this.#tls, { checked: scheme === `${key}s`, disabled: isFixed(key) });
    this.#user.value = settings[`${key}_user`];
    this.#password.value = "";
    this.#showWhetherKept();
  }

  /**
   * An empty password is left out, so that gnssd goes on with the one that it has for this server.
   * @param {string} [path]
   */
  values(path) {
    const key = this.#key;
    const [user, password] = [this.#user.value.trim(), this.#password.value];
    const isUserRemoved = !user && settings[`${key}_user`];
    return {
      [key]: path ? `${this.#server()}/${path}` : this.#server(),
      [`${key}_user`]: user,
      ...((password || isUserRemoved) && { [`${key}_password`]: password }),
    };
  }

  /** A pasted address may ask for TLS itself. */
  #server() {
    const { scheme, server } = addressParts(this.address.value);
    const usesTls = this.#tls.checked || [`${this.#key}s`, "https", "ssl"].includes(scheme);
    return `${this.#key}${usesTls ? "s" : ""}://${server}`;
  }

  #showWhetherKept() {
    const [kept, typed] = [origin.password_for[this.#key], this.#server().toLowerCase()];
    const isKept = kept === typed || kept === `${typed}:${USUAL_PORTS[addressParts(typed).scheme]}`;
    this.#password.placeholder = isKept ? t("setupPasswordKept") : "";
  }
}
