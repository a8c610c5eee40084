#include "structures/exact_set.h"

#include <cmath>

#include "format/info.h"
#include "format/ribbon_image.h"
#include "kernels/queries.h"

namespace burr {
namespace {

/// Each filter bit costs one per key of the smaller side, and halves what passes of the larger.
unsigned filterBitsFor(uint64_t few, uint64_t many) {
  constexpr uint64_t kFilterFixedBits = 2048;
  unsigned bits = 0;
  while (few != 0 && bits < kMaxFilterBits && (many >> (bits + 1)) > few) bits++;
  return many - (many >> bits) > few * bits + kFilterFixedBits ? bits : 0;
}

/// log2 of the binomial coefficient (a + b over a), by Stirling's series.
double log2Binomial(double a, double b) {
  const auto logFactorial = [](double n) {
    return n < 1 ? 0 : n * std::log(n) - n + std::log(6.283185307179586 * n) / 2 + 1 / (12 * n);
  };
  return (logFactorial(a + b) - logFactorial(a) - logFactorial(b)) / std::log(2.0);
}

/// Calls `visit(passes, hash, value)` for each record, with the filter's answer for it.
template <class Visit>
void forEachTested(const RecordStore& store, const Image& image, const Visit& visit) {
  Ribbon filter;
  throwIfFailed(viewRibbon(image.data(), image.size(), filter));
  std::vector<uint64_t> hashes;
  std::vector<uint8_t> passes;
  unsigned pieces = 0;
  store.scan(0, store.size(), [&](const Records& records) {
    hashes.resize(records.count);
    passes.resize(records.count);
    for (size_t i = 0; i < records.count; i++) hashes[i] = store.original(records.hash(i));
    containsBatch(filter, hashes.data(), records.count, passes.data());
    for (size_t i = 0; i < records.count; i++)
      visit(passes[i] != 0, records.hash(i), records.value(i));
    // The keys come in the filter's own order, so one on disk is read from left to right.
    if (++pieces % 16 == 0) image.evict(0, image.size());
    return true;
  });
}

}  // namespace

Image buildExactSet(const RecordStore& universe, const Options& options,
                    const Resources& resources) {
  uint64_t members = 0;
  universe.forEach([&](uint64_t, uint64_t value) { members += value != 0 ? 1 : 0; });
  const uint64_t nonMembers = universe.size() - members;
  const bool usualAnswer = members > nonMembers;
  const auto isException = [&](uint64_t value) { return (value != 0) != usualAnswer; };
  const uint64_t few = std::min(members, nonMembers);
  const unsigned filterBits = filterBitsFor(few, universe.size() - few);

  PartWriter writer({Kind::ExactSet, members}, few, options, resources);
  writer.number(nonMembers);
  writer.number(usualAnswer ? 1 : 0);
  writer.number(filterBits != 0 ? 1 : 0);
  if (filterBits == 0) {
    PartInput exceptions(true, few != 0 ? universe.size() : 0, writer);
    universe.forEach([&](uint64_t hash, uint64_t value) {
      exceptions.addIf(few != 0, hash, isException(value));
    });
    writer.image(exceptions.buildRibbon(1));
  } else {
    PartInput smaller(false, few, writer);
    universe.forEach(
        [&](uint64_t hash, uint64_t value) { smaller.addIf(isException(value), hash); });
    const Image& filter = writer.image(smaller.buildRibbon(filterBits));
    PartInput exceptions(true, few + (universe.size() >> filterBits), writer);
    forEachTested(universe, filter, [&](bool passes, uint64_t hash, uint64_t value) {
      exceptions.addIf(passes, hash, isException(value));
    });
    writer.image(exceptions.buildRibbon(1));
  }
  return writer.finish();
}

ExactSet::ExactSet(const Preamble& preamble, const uint8_t* bytes, size_t size)
    : Structure(preamble, size) {
  PartReader reader(preamble, bytes, size);
  nonMembers_ = reader.number();
  usualAnswer_ = reader.number() != 0;
  hasFilter_ = reader.number() != 0;
  if (hasFilter_) filter_ = reader.ribbon(Kind::Filter);
  exceptions_ = reader.ribbon(Kind::Retrieval, 1);
  reader.expectEnd();
}

uint64_t ExactSet::query(uint64_t hash) const {
  const bool exception =
      (!hasFilter_ || contains(filter_, hash)) && retrieve(exceptions_, hash) != 0;
  return exception != usualAnswer_ ? 1 : 0;
}

void ExactSet::queryBatch(const uint8_t* hashes, size_t count, void* out,
                          unsigned /*outBytes*/) const {
  uint8_t passes[kQueryChunk];
  uint64_t passed[kQueryChunk];
  uint16_t positions[kQueryChunk];
  uint32_t exceptional[kQueryChunk];
  const uint8_t usual = usualAnswer_ ? 1 : 0;
  std::memset(passes, 1, sizeof passes);
  for (size_t done = 0; done < count; done += kQueryChunk, hashes += 8 * kQueryChunk) {
    const size_t chunk = std::min(kQueryChunk, count - done);
    if (hasFilter_) containsBatch(filter_, hashes, chunk, passes);
    size_t passing = 0;
    for (size_t i = 0; i < chunk; i++) {
      passed[passing] = load<uint64_t>(hashes + 8 * i);
      positions[passing] = static_cast<uint16_t>(i);
      passing += passes[i];
    }
    retrieveBatch(exceptions_, passed, passing, exceptional);
    uint8_t* const answers = static_cast<uint8_t*>(out) + done;
    std::memset(answers, usual, chunk);
    for (size_t i = 0; i < passing; i++) {
      answers[positions[i]] = static_cast<uint8_t>(usual ^ exceptional[i]);
    }
  }
}

std::string ExactSet::describe() const {
  const auto nonMembers = static_cast<double>(nonMembers_);
  return Info(preamble_, byteLength_, log2Binomial(static_cast<double>(preamble_.keys), nonMembers))
      .number("nonMembers", nonMembers)
      .number("filterBits", hasFilter_ ? filter_.config.bits : 0)
      .number("layers", filter_.layerCount + exceptions_.layerCount)
      .json();
}

}  // namespace burr
