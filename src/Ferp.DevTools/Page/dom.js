// Elements are made only here, where a string can become nothing but text.

/** @typedef {Node | string | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/** @template {Element} T @param {T} element @param {Attributes} attributes @param {Child[]} children */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) {
      element.setAttribute(name, String(value));
    }
  }
  for (const child of children) {
    if (child) {
      element.append(child);
    }
  }
  return element;
}

/** @param {string} tag @param {string | Attributes} attributes Or just the classes. @param {Child[]} children */
export function h(tag, attributes, ...children) {
  return furnish(document.createElement(tag), typeof attributes === 'string' ? { class: attributes || undefined } : attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
  return furnish(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/**
 * The page's policy forbids style attributes, but not this.
 * @template {ElementCSSInlineStyle} T @param {T} element @param {Record<string, string | number>} variables
 */
export function styled(element, variables) {
  Object.entries(variables).forEach(([name, value]) => element.style.setProperty(`--${name}`, String(value)));
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id An input or a select. */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** Replaces only the children that differ, so that live updates keep the focus, selected text and what is unfolded. @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  const buttons = () => [...parent.querySelectorAll('button')];
  const focused = buttons().findIndex(button => button === document.activeElement);
  const fresh = [...h('div', '', ...children).childNodes];
  const old = [...parent.childNodes];
  const opened = new Set([...parent.querySelectorAll('details[open]')].map(details => details.textContent));
  fresh.flatMap(node => node instanceof Element ? [...node.querySelectorAll('details')] : []).forEach(details => details.open = opened.has(details.textContent));
  old.slice(fresh.length).forEach(node => node.remove());
  fresh.forEach((node, i) => {
    if (!old[i]) {
      parent.append(node);
    } else if (!old[i].isEqualNode(node)) {
      old[i].replaceWith(node);
    }
  });
  if (focused >= 0 && !parent.contains(document.activeElement)) {
    (buttons()[focused] ?? buttons().at(-1))?.focus({ preventScroll: true });
  }
}

/** Changes a tree in place, so that live updates also keep its scrolling and what is unfolded. @param {Element} parent @param {Child[]} children */
export function morph(parent, ...children) {
  const fresh = [...h('div', '', ...children).childNodes];
  const old = [...parent.childNodes];
  old.slice(fresh.length).forEach(node => node.remove());
  fresh.forEach((node, i) => {
    const was = old[i];
    if (was instanceof HTMLDetailsElement && node instanceof HTMLDetailsElement) {
      node.open = was.open;
    }
    if (!was) {
      parent.append(node);
    } else if (was instanceof Element && node instanceof Element && was.cloneNode().isEqualNode(node.cloneNode())) {
      if (!was.isEqualNode(node)) {
        morph(was, ...node.childNodes);
      }
    } else if (!was.isEqualNode(node)) {
      const hadFocus = was === document.activeElement;
      was.replaceWith(node);
      if (hadFocus && node instanceof HTMLElement) {
        node.focus({ preventScroll: true });
      }
    }
  });
}

/** Handles clicks on whatever has a `data-` attribute, now or later. @param {string} name @param {(value: string) => void} handle */
export function onData(name, handle) {
  document.addEventListener('click', event => {
    const source = event.target instanceof Element && event.target.closest(`[data-${name}]`);
    if (source) {
      handle(source.getAttribute(`data-${name}`) ?? '');
    }
  });
}

/** @param {string} title @param {string} hint */
export function empty(title, hint) {
  return h('div', 'empty', h('strong', '', title), h('span', '', hint));
}
