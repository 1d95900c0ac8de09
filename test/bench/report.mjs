export function median(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en-US');

/** The median and the middle half of the samples; with up to five samples, their whole range. */
export function duration(milliseconds) {
  const sorted = milliseconds.toSorted((a, b) => a - b);
  const middle = median(sorted);
  const [unit, scale] = middle < 1 ? ['µs', 1000] : middle < 1000 ? ['ms', 1] : ['s', 0.001];
  const cut = sorted.length > 5 ? sorted.length >> 2 : 0;
  const spread = sorted.length > 1 ? ` (${figure(scale * sorted[cut])}-${figure(scale * sorted.at(-1 - cut))})` : '';
  return `${figure(scale * middle)} ${unit}${spread}`;
}

export function row(work, ours, theirs, result, target, isMet) {
  console.log(
    `| ${[work, ours, theirs, result, target, isMet === undefined ? '' : isMet ? 'met' : '**missed**'].join(' | ')} |`,
  );
}

export function heading() {
  console.log('| Work | Satchel | Peer | Ratio | Target | |\n| --- | --- | --- | --- | --- | --- |');
}

/** How many times faster we are than the peer. */
export function speedRow(work, ours, theirs, target) {
  const ratio = median(theirs) / median(ours);
  row(
    work,
    duration(ours),
    duration(theirs),
    `${figure(ratio)}x`,
    target ? `${target}x` : '',
    target && ratio >= target,
  );
}

/** Our time beside our own for less work. */
export function growthRow(work, large, small, smallName, limit) {
  const ratio = median(large) / median(small);
  row(
    work,
    duration(large),
    `ours, ${smallName}: ${duration(small)}`,
    `${figure(ratio)} times`,
    limit ? `at most ${limit}` : '',
    limit && ratio <= limit,
  );
}
