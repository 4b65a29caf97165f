import { fill, h, styled } from './dom.js';

const OVERSCAN = 6;

/** A list of any length, which draws only the rows in sight and is one stop for the Tab key. */
export class List {
  #rows = h('div', { class: 'rows', role: 'presentation' });
  #length = 0;
  #active = -1;
  #host;
  #draw;

  /**
   * @param {HTMLElement} host Its `--row` gives the height of a row.
   * @param {(index: number) => HTMLElement} draw
   * @param {(index: number, clicked: boolean) => void} choose
   */
  constructor(host, draw, choose) {
    this.#host = host;
    this.#draw = draw;
    host.append(this.#rows);
    host.addEventListener('scroll', () => this.#paint());
    new ResizeObserver(() => this.#paint()).observe(host);
    host.addEventListener('click', event => {
      const row = event.target instanceof Element && !event.target.closest('button') && event.target.closest('[data-index]');
      if (row) {
        choose(Number(row.getAttribute('data-index')), true);
      }
    });
    host.addEventListener('keydown', event => {
      const page = Math.floor(host.clientHeight / this.#height);
      const by = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity }[event.key];
      if (by !== undefined && this.#length > 0) {
        event.preventDefault();
        const index = Math.max(0, Math.min(this.#length - 1, this.#active + by));
        this.reveal(index);
        choose(index, false);
      }
    });
  }

  get #height() {
    return parseFloat(getComputedStyle(this.#host).getPropertyValue('--row'));
  }

  /** @param {number} length @param {number} active */
  show(length, active) {
    [this.#length, this.#active] = [length, active];
    styled(this.#rows, { length });
    this.#paint();
  }

  /** @param {number} index */
  reveal(index) {
    const [host, top] = [this.#host, index * this.#height];
    host.scrollTop = Math.min(top, Math.max(host.scrollTop, top + this.#height - host.clientHeight));
    this.#paint();
  }

  /** Keeps the same rows in sight when some have come or gone above them. @param {number} rows */
  shift(rows) {
    this.#host.scrollTop += rows * this.#height;
  }

  #paint() {
    const host = this.#host;
    const first = Math.max(0, Math.floor(host.scrollTop / this.#height) - OVERSCAN);
    const end = Math.min(this.#length, first + Math.ceil(host.clientHeight / this.#height) + 2 * OVERSCAN);
    const rows = [];
    for (let index = first; index < end; index++) {
      const row = styled(this.#draw(index), { index });
      row.id = `${host.id}-${index}`;
      row.setAttribute('data-index', `${index}`);
      row.setAttribute('aria-selected', `${index === this.#active}`);
      rows.push(row);
    }
    fill(this.#rows, ...rows);
    host.setAttribute('aria-activedescendant', this.#active >= first && this.#active < end ? `${host.id}-${this.#active}` : '');
  }
}
