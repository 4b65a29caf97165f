/** @typedef {{ number: string, status: string, product: string, quantity: number, cents: number, note: string, placedAt: string, tracking: string | null }} Order */
/** @typedef {{ name: string, cents: number, available: number, held: number, sold: number }} Product */
/** @typedef {{ at: string, message: string, from: string | null, status: string }} Turn */

const maxOrders = 500;
const refreshMs = 500;

/** @type {Record<string, { step: number, doing: string, cancellable?: boolean }>} */
const statuses = {
  reserving: { step: 1, doing: 'Asking for stock.', cancellable: true },
  held: { step: 2, doing: 'Stock is held. Nothing is charged until the grace period ends.', cancellable: true },
  paying: { step: 3, doing: 'Waiting for the gateway. Cancel now, and any payment is refunded.', cancellable: true },
  shipping: { step: 4, doing: 'Paid, and waiting for the shipper.' },
  shipped: { step: 5, doing: 'On its way:' },
  unavailable: { step: 1, doing: 'There was not enough in stock.' },
  declined: { step: 3, doing: 'The card was declined.' },
  cancelled: { step: 0, doing: 'The stock is back on the shelf.' },
  refunding: { step: 0, doing: 'The payment came after the cancel, and is being returned.' },
  refunded: { step: 0, doing: 'The payment came after the cancel, and has been returned.' },
};

const form = /** @type {HTMLFormElement} */ (find('#place'));
const filter = /** @type {HTMLSelectElement} */ (find('#status'));

/** Cards are kept between refreshes, so that focus and an open history stay. @type {Map<string, HTMLElement>} */
let cards = new Map();

/** It changes once the order is taken or edited, so a double click or a second try places one order. */
let placeKey = newKey();

/** @param {string} selector @param {ParentNode} within */
function find(selector, within = document) {
  return /** @type {HTMLElement} */ (within.querySelector(selector));
}

/** @param {string} tag @param {(Node | string)[]} children */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function newKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}

/** @param {number} cents */
function money(cents) {
  return (cents / 100).toLocaleString('en', { style: 'currency', currency: 'EUR' });
}

/** Gives the answer's JSON, or throws with the service's reasons. @param {string} path @param {RequestInit} [request] */
async function call(path, request) {
  const response = await fetch(path, request);
  const body = await response.json();
  if (!response.ok) {
    throw new Error(body.errors ? Object.values(body.errors).flat().join(' ') : body.detail ?? body.title);
  }
  return body;
}

/** Shows why a call was refused, and gives whether it was taken. @param {string} path @param {string} key @param {object} body */
async function post(path, key, body = {}) {
  const problem = find('#problem');
  try {
    await call(path, { method: 'POST', headers: { 'Content-Type': 'application/json', 'Idempotency-Key': key }, body: JSON.stringify(body) });
    problem.hidden = true;
    return true;
  } catch (error) {
    problem.textContent = /** @type {Error} */ (error).message;
    problem.hidden = false;
    return false;
  }
}

/** @param {Order} order */
function newCard(order) {
  const card = find('li', document.importNode(/** @type {HTMLTemplateElement} */ (find('#order')).content, true));
  const cancelKey = newKey();
  find('h3', card).textContent = `${order.quantity} × ${order.product} · ${money(order.cents)}`;
  find('.note', card).textContent = order.note;
  find('summary', card).textContent = `History of ${order.number}`;
  find('button', card).addEventListener('click', () => post(`orders/${order.number}/cancel`, cancelKey));
  return card;
}

/** @param {HTMLElement} card @param {Order} order */
async function showOrder(card, order) {
  if (card.dataset.status !== order.status) {
    const { step, doing, cancellable } = statuses[order.status];
    card.dataset.status = find('.status', card).textContent = order.status;
    find('.doing', card).textContent = `${doing} ${order.tracking ?? ''}`;
    find('button', card).hidden = !cancellable;
    card.querySelectorAll('.track i').forEach((part, index) => part.classList.toggle('reached', index < step));
  }

  if (card.querySelector('details[open]')) {
    /** @type {Turn[]} */
    const turns = await call(`orders/${order.number}/history`);
    const list = find('ol', card);
    list.append(...turns.slice(list.children.length).map(turn =>
      element('li', `${new Date(turn.at).toLocaleTimeString()} ${turn.message}${turn.from ? ` from ${turn.from}` : ''} → ${turn.status}`)));
  }
}

async function showOrders() {
  /** @type {Order[]} */
  const orders = [];
  const query = new URLSearchParams({ limit: '100', ...(filter.value && { status: filter.value }) });
  let page;
  do {
    page = await call(`orders?${query}`);
    orders.push(...page.orders);
    query.set('after', page.next);
  } while (page.next && orders.length < maxOrders);

  orders.sort((a, b) => Date.parse(b.placedAt) - Date.parse(a.placedAt));
  find('#count').textContent = `${orders.length || 'No'} ${orders.length === 1 ? 'order' : 'orders'}${page.next ? ', and more that are not shown' : ''}`;
  cards = new Map(orders.map(order => [order.number, cards.get(order.number) ?? newCard(order)]));
  const [list, wanted] = [find('#orders'), [...cards.values()]];
  if (wanted.length !== list.children.length || wanted.some((card, index) => card !== list.children[index])) {
    list.replaceChildren(...wanted);
  }
  await Promise.all(orders.map((order, index) => showOrder(wanted[index], order)));
}

async function showStock() {
  /** @type {Product[]} */
  const products = await call('products');
  find('#stock').replaceChildren(...products.map(product =>
    element('tr', ...[product.name, product.available, product.held, product.sold].map(cell => element('td', `${cell}`)))));
  if (!find('#product').children.length) {
    find('#product').append(...products.map(product => new Option(`${product.name}, ${money(product.cents)}`, product.name)));
  }
}

async function refresh() {
  const results = await Promise.allSettled([showOrders(), showStock()]);
  find('#offline').hidden = results.every(result => result.status === 'fulfilled');
  setTimeout(refresh, refreshMs);
}

form.addEventListener('input', () => { placeKey = newKey(); });
form.addEventListener('submit', async event => {
  event.preventDefault();
  const fields = Object.fromEntries(new FormData(form));
  if (await post('orders', placeKey, { ...fields, quantity: Number(fields.quantity) })) {
    placeKey = newKey();
  }
});
form.addEventListener('click', event => {
  // The first click's order may be taken before the second click comes.
  if (event.detail > 1 && event.target instanceof HTMLButtonElement) {
    event.preventDefault();
  }
});
filter.append(...Object.keys(statuses).map(status => new Option(status)));
refresh();
