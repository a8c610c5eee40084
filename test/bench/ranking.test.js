const fc = require('fast-check');
const { FILTERS, MAP_BITS } = require('../../dist/bench/harness/plan');
const { overheadAt, setSpace } = require('../../dist/bench/harness/rate');
const { findAnswers, formatAnswer } = require('../../dist/bench/report/answer');
const { BUDGETS, areasOf, drawMap } = require('../../dist/bench/report/map');
const { widthOf } = require('../../dist/bench/report/svg');

const KEYS = 1e6;
const TRIED = 1e8;

const timing = (median) => ({ median, samples: [median] });

/** Its build takes `build` ns, and each query `single` or `batch`. */
function resultOf(contender, bits, bitsPerKey, [build, single = 0, batch = 0], rate = 2 ** -bits) {
  const times = { build: timing(build) };
  for (const measure of ['member', 'nonMember', 'mixed']) times[measure] = timing(single);
  for (const measure of ['Member', 'NonMember', 'Mixed']) times[`batch${measure}`] = timing(batch);
  const result = { workload: 'sequential', contender, keys: KEYS, bits, times };
  setSpace(result, (bitsPerKey * KEYS) / 8, Math.round(rate * TRIED), TRIED);
  return result;
}

describe('the overhead at a rate', () => {
  test('is free of the noise in counting false positives', () => {
    for (const noise of [0.95, 1.05]) {
      expect(overheadAt(resultOf('burr', 16, 16.016, [1], noise * 2 ** -16), 16)).toBeCloseTo(
        0.001,
        6,
      );
    }
  });

  test('charges for a higher rate, and gives nothing for a lower one', () => {
    expect(overheadAt(resultOf('bloom', 4, 6, [1], 2 ** -3.9), 4)).toBeCloseTo(6 / 3.9 - 1, 4);
    expect(overheadAt(resultOf('morton', 4, 6, [1], 2 ** -5), 4)).toBeCloseTo(0.5, 4);
    expect(overheadAt(resultOf('xor', 8, 9.84, [1]), 7)).toBeCloseTo(9.84 / 7 - 1, 4);
  });

  test.each([
    ['is measured', resultOf('homogeneous', 8, 9, [1], 1.2 / 256)],
    ['is beyond its limit', resultOf('blocked-bloom', 30, 40, [1], 0)],
    ['was rounded', resultOf('xor', 30.4, 37, [1], 0)],
    ['passed everything', resultOf('bloom', 1, 2, [1], 1)],
  ])('is unknown for a filter whose miss %s', (_, result) => {
    expect(overheadAt(result, result.bits)).toBeUndefined();
  });
});

describe('the map', () => {
  const results = [
    resultOf('burr', 8, 8.02, [20, 10, 1]),
    resultOf('lmss', 8, 8.07, [400, 20, 10]),
    resultOf('binary-fuse', 8, 9.04, [30, 3, 2]),
    resultOf('blocked-bloom', 8, 12.9, [1, 2, 1]),
    resultOf('burr', 7, 7.02, [20, 15, 2]),
  ];
  const row = (bits, mode) =>
    areasOf(results, bits, mode).map(
      ({ winner, first, columns }) =>
        `${winner.contender} ${winner.bits}: ${BUDGETS[first]}-${BUDGETS[first + columns - 1]}`,
    );

  test('gives each overhead to the fastest filter that fits it', () => {
    expect(row(8, 'single')).toEqual([
      'burr 8: 0.3-10',
      'binary-fuse 8: 15-50',
      'blocked-bloom 8: 70-100',
    ]);
    expect(row(8, 'batched')).toEqual(['burr 8: 0.3-50', 'blocked-bloom 8: 70-100']);
  });

  test('lets a filter of more bits compete, at the price of its space', () => {
    expect(row(7, 'batched')).toEqual(['burr 7: 0.3-70', 'blocked-bloom 8: 100-100']);
    expect(row(7, 'single')).toContain('binary-fuse 8: 30-70');
  });

  test.each([
    [49, 'burr'],
    [47, 'standard'],
  ])('does not take noise for a lead: %i ns against 50', (time, expected) => {
    const pair = [results[0], resultOf('standard', 8, 8.65, [time])];
    expect(areasOf(pair, 8, 'single').at(-1).winner.contender).toBe(expected);
  });

  test("ranks by each time's best run", () => {
    const disturbed = resultOf('xor', 8, 9.84, [90]);
    disturbed.times.build.samples = [90, 7, 95];
    const report = { machine: {}, runs: 3, results: [results[0], disturbed] };
    expect(drawMap(report)).toMatch(/best of 3 runs.*>xor, 7 ns</s);
  });

  test('has every label within its own area, and explains the short ones', () => {
    const result = fc
      .tuple(
        fc.constantFrom(...FILTERS),
        fc.constantFrom(...MAP_BITS),
        fc.constantFrom(...BUDGETS),
        fc.integer({ min: 1, max: 3 }),
      )
      .map(([name, bits, budget, luck]) =>
        resultOf(name, bits, bits * (1 + budget / 101), [(100 * luck) / budget]),
      );
    const labelled = /<rect [^>]*width="([\d.]+)"[^>]*stroke="#fff"\/>\n<text[^>]*>(.*)<\/text>/g;
    const property = fc.property(fc.array(result, { minLength: 150, maxLength: 200 }), (all) => {
      const map = drawMap({ machine: { cpu: 'CPU', kernel: 'portable' }, runs: 1, results: all });
      const areas = [...map.matchAll(labelled)];
      expect(areas.length).toBeGreaterThan(32);
      for (const [, width, label] of areas) {
        expect(widthOf(label)).toBeLessThan(Number(width));
        if (!FILTERS.includes(label.split(/[ ,]/)[0])) expect(map).toContain(`${label} = `);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 5 });
  });
});

describe('the answer', () => {
  const results = [
    resultOf('burr', 8, 8.02, [25, 10, 3]),
    resultOf('burr-w128', 8, 8.007, [40, 15, 4]),
    resultOf('standard', 8, 8.65, [10, 10, 1]),
    resultOf('xor', 8, 9.84, [20, 3, 2]),
    resultOf('bloom', 8, 8.001, [1, 1, 1], 0.02),
  ];

  test('names the smallest, the fastest and the best ribbon, of those that meet the rate', () => {
    expect(findAnswers(results, [8]).map(formatAnswer).join().split('\n')).toEqual([
      'For 1,000,000 keys at a false-positive rate of 0.391 %; times are build + 3 queries:',
      '  Smallest       burr-w128: 8.007 bits per key, 85 ns, 52 in batches',
      '  Fastest        xor: 9.840 bits per key (+23 %), 29 ns, 26 in batches',
      '    in batches   standard: 8.650 bits per key (+8 %), 40 ns, 13 in batches',
      '  Best ribbon    burr: 8.020 bits per key (+0.16 %), 55 ns, 34 in batches',
      '                 Filter.from(keys, { bits: 8 }), or burr build --bits 8',
      '  Miss the rate  bloom',
    ]);
  });

  test.each([
    [23, { bits: 8 }],
    [15, { bits: 8, thresholds: '1+-bit' }],
  ])('leaves the default only for a clear lead: a build of %i ns', (build, options) => {
    const [answer] = findAnswers(
      [...results, resultOf('burr-1+bit', 8, 8.01, [build, 10, 3])],
      [8],
    );
    expect(answer.bestRibbon.options).toEqual(options);
  });

  test('is left out where nothing met the rate, and has no ribbon if none ran', () => {
    expect(findAnswers(results.slice(4), [8])).toEqual([]);
    expect(formatAnswer(findAnswers(results.slice(3), [8])[0])).not.toContain('ribbon');
  });
});
