// Many queries at once. A query is mostly waiting for two cache lines, so both paths here ask for
// memory well before they use it.
//
// The common configurations go layer by layer through a pipeline of eight keys per stage, in which
// all but the loads from the table is vector code. The rest locate a chunk of keys, then probe it.
#pragma once

#include "kernels/single_query.h"

namespace burr::kernels {

/// Filters answer in bytes, whether the result is zero; retrievals answer with the result.
template <class Out>
BURR_INLINE Out answer(uint64_t result) {
  return static_cast<Out>(sizeof(Out) == 1 ? uint64_t{result == 0} : result);
}

BURR_INLINE void prefetchBytes(const uint8_t* first, uint64_t bytes) {
  for (uint64_t offset = 0; offset < bytes; offset += 64) prefetch(first + offset);
  prefetch(first + bytes - 1);
}

template <class Lanes, class Out>
void locateThenProbe(const Ribbon& ribbon, const uint8_t* hashes, size_t count, Out* out) {
  constexpr size_t kAhead = 32;
  const Config config = ribbon.config;
  const bool contiguous = config.layout == Layout::Contiguous;
  const uint64_t bytes = contiguous ? config.width * config.bits / 8
                                    : uint64_t{8} * config.bits * (config.rowWords() + 1);
  Place places[kAhead];
  for (size_t i = 0; i < count + kAhead; i++) {
    Place& place = places[i % kAhead];
    if (i >= kAhead) out[i - kAhead] = answer<Out>(evaluateAt<Lanes>(config, place));
    if (i >= count) continue;
    place = locate(ribbon, load<uint64_t>(hashes + 8 * i));
    const Layer& layer = *place.layer;
    prefetchBytes(layer.solution + (contiguous ? place.start * config.bits / 8
                                               : layer.table.byteOffset(place.start / kBlockSlots)),
                  bytes);
  }
}

/// Eight keys on their way through a layer.
struct alignas(64) KeyGroup {
  uint64_t hash[8], start[8], offset[8], stride[8], row[8], carry[8], codeAt[8], code[8], sum[8];
};

/// What is known of the blocks' columns when compiling, so that the loops over them unroll.
enum class Columns { Below8, Exactly8, From8To16, Exactly16, Above16 };

template <class Lanes, Columns Known>
class LayerPipeline {
  static constexpr unsigned kExactly = Known == Columns::Exactly8    ? 8
                                       : Known == Columns::Exactly16 ? 16
                                                                     : 0;

 public:
  BURR_INLINE LayerPipeline(const Config& config, const Layer& layer)
      : config_(config),
        layer_(layer),
        // A last layer has no thresholds: it reads one byte of anything and compares with zero.
        codes_(bumps() ? layer.thresholds.codes : layer.solution),
        codeShift_(bumps() ? config.bucketShift + 2 : 63),
        thresholds_(bumps() ? packedThresholds(config) : 0),
        group_(config.maxColumns()) {}

  /// Answers `groups` groups of eight hashes, and sets a bit in `bumped` for each wrong answer.
  template <class Out>
  BURR_INLINE void run(const uint8_t* hashes, size_t groups, Out* out, uint8_t* bumped) const {
    constexpr size_t kRing = 8;
    constexpr size_t kProbeLag = 4;  // more keys in flight only crowd the first-level cache
    KeyGroup ring[kRing];
    // Stages lag one another, so that none reads what has only just been stored. Before a stage's
    // turn the subtraction wraps, and the test fails as it does after the end.
    for (size_t i = 0; i < groups + kProbeLag + 1; i++) {
      if (i < groups) prepare(hashes + 64 * i, ring[i % kRing]);
      if (i - 1 < groups) fetch(ring[(i - 1) % kRing]);
      if (i - kProbeLag < groups) probe(ring[(i - kProbeLag) % kRing]);
      if (const size_t done = i - kProbeLag - 1; done < groups) {
        bumped[done] = finish(ring[done % kRing], out + 8 * done);
      }
    }
  }

 private:
  BURR_INLINE bool bumps() const { return layer_.thresholds.codes != nullptr; }

  /// 1 in the lanes whose block has a column more.
  BURR_INLINE Lanes isLong(Lanes block) const {
    return (Lanes(layer_.table.firstLongBlock - 1) - block) >> 63;
  }

  BURR_INLINE void prepare(const uint8_t* hashes, KeyGroup& group) const {
    const Table& table = layer_.table;
    const Lanes startBlocks(table.starts / kBlockSlots);
    BURR_UNROLL
    for (int i = 0; i < 8; i += Lanes::kLanes) {
      const Lanes hash = mix(Lanes::load(hashes + size_t{8} * i) + Lanes(layer_.salt));
      const Lanes start =
          ((hash >> 32).multiplyHalves(startBlocks) + (hash.multiplyHalves(startBlocks) >> 32)) >>
          26;
      const Lanes block = start >> 6;
      const Lanes shift = start & Lanes(63);
      const Lanes row = denseCoefficients(hash, Lanes(config_.widthMask()));
      hash.store(group.hash + i);
      start.store(group.start + i);
      (row << shift).store(group.row + i);
      (row >> (Lanes(64) - shift)).store(group.carry + i);
      (start >> Lanes(codeShift_)).store(group.codeAt + i);
      if constexpr (kExactly != 0) {
        (block << (kExactly == 8 ? 6 : 7)).store(group.offset + i);
      } else {
        const Lanes extra = isLong(block);
        const Lanes longBefore = (block - Lanes(table.firstLongBlock)) & (Lanes(0) - extra);
        ((block.multiplyHalves(Lanes(table.bits)) + longBefore) << 3).store(group.offset + i);
        ((Lanes(table.bits) + extra) << 3).store(group.stride + i);
      }
    }
  }

  BURR_INLINE void fetch(const KeyGroup& group) const {
    const uint64_t bytes = uint64_t{16} * config_.maxColumns();
    BURR_UNROLL
    for (const uint64_t offset : group.offset) {
      const uint8_t* block = layer_.solution + offset;
      if constexpr (kExactly != 0) {
        BURR_UNROLL
        for (size_t line = 0; line < kExactly / 4; line++) prefetch(block + 64 * line);
      } else if constexpr (Known == Columns::Above16) {
        prefetchBytes(block, bytes);
      } else {  // evenly spread, at most a line apart
        constexpr size_t kSteps = Known == Columns::Below8 ? 2 : 4;
        const uint64_t last = Known == Columns::Below8 ? bytes / 2 + 63 : bytes - 1;
        BURR_UNROLL
        for (size_t step = 0; step <= kSteps; step++) prefetch(block + last * step / kSteps);
      }
    }
  }

  BURR_INLINE void probe(KeyGroup& group) const {
    // A short block is read as if long. The extra word exists, and finish() drops its bit.
    const unsigned columns = kExactly != 0 ? kExactly : config_.maxColumns();
    BURR_UNROLL
    for (int i = 0; i < 8; i++) {
      const uint8_t* block = layer_.solution + group.offset[i];
      const uint64_t stride = kExactly != 0 ? uint64_t{8} * kExactly : group.stride[i];
      const Lanes row[] = {Lanes(group.row[i]), Lanes(group.carry[i])};
      const uint8_t* const blocks[] = {block, block + stride};
      if constexpr (Known == Columns::Below8) {
        group.sum[i] = group_.template multiply<false>(blocks, 0, row);
      } else if constexpr (Known == Columns::From8To16) {
        group.sum[i] = group_.template multiply<true>(blocks, 0, row) |
                       group_.template multiply<true>(blocks, columns - 8, row);
      } else {
        group.sum[i] = multiplyColumns(blocks, columns, group_, row);
      }
      group.code[i] = codes_[group.codeAt[i]];
    }
  }

  template <class Out>
  BURR_INLINE uint8_t finish(const KeyGroup& group, Out* out) const {
    unsigned bumped = 0;
    uint64_t zero = 0;
    BURR_UNROLL
    for (int i = 0; i < 8; i += Lanes::kLanes) {
      const Lanes start = Lanes::load(group.start + i);
      const Lanes bucket = start >> Lanes(config_.bucketShift);
      const Lanes code = (Lanes::load(group.code + i) >> ((bucket & Lanes(3)) << 1)) & Lanes(3);
      const Lanes threshold = (Lanes(thresholds_) >> (code << 4)) & Lanes(0xffff);
      bumped |= ((start & Lanes(config_.bucketSize() - 1)) - threshold).signBits() << i;

      Lanes columns(lowBits(config_.bits));
      if constexpr (kExactly == 0) columns = columns | (isLong(start >> 6) << Lanes(config_.bits));
      const Lanes expected =
          fingerprintOf(Lanes::load(group.hash + i)) & Lanes(config_.fingerprintMask());
      const Lanes result = (Lanes::load(group.sum + i) ^ expected) & columns;
      if constexpr (sizeof(Out) == 1) {
        zero |= (result - Lanes(1)).signBits() << i;  // a filter's result is below 2^32
      } else {
        result.store(out + i);
      }
    }
    if constexpr (sizeof(Out) == 1) {
      // Spreads eight bits over eight bytes.
      const uint64_t spread = zero * 0x0101010101010101 & 0x8040201008040201;
      store(out, (spread + 0x7f7f7f7f7f7f7f7f) >> 7 & 0x0101010101010101);
    }
    return static_cast<uint8_t>(bumped);
  }

  const Config config_;
  const Layer layer_;
  const uint8_t* const codes_;
  const uint64_t codeShift_;
  const uint64_t thresholds_;
  const ColumnGroup<Lanes> group_;
};

template <class Lanes, Columns Known, class Out>
BURR_NOINLINE void probeLayer(const Config& config, const Layer& layer, const uint8_t* hashes,
                              size_t groups, Out* out, uint8_t* bumped) {
  LayerPipeline<Lanes, Known>(config, layer).run(hashes, groups, out, bumped);
}

constexpr size_t kBatchChunk = 4096;

/// `count` is a multiple of 8, and at most kBatchChunk.
template <class Lanes, Columns Known, class Out>
void probeChunk(const Ribbon& ribbon, const uint8_t* hashes, size_t count, Out* out) {
  alignas(64) uint64_t pending[kBatchChunk];
  uint16_t positions[kBatchChunk];
  Out answers[kBatchChunk];
  uint8_t bumped[kBatchChunk / 8 + 8];
  for (const Layer* layer = ribbon.layers; count != 0; layer++) {
    const bool first = layer == ribbon.layers;
    const size_t groups = divideUp(count, 8);
    probeLayer<Lanes, Known>(ribbon.config, *layer, hashes, groups, first ? out : answers, bumped);
    if (!first) {
      for (size_t i = 0; i < count; i++) out[positions[i]] = answers[i];
    }
    if (count % 8 != 0) bumped[count / 8] &= lowBits(count % 8);
    store<uint64_t>(bumped + groups, 0);

    count = 0;
    for (size_t group = 0; group < groups; group += 8) {
      for (auto bits = load<uint64_t>(bumped + group); bits != 0; bits &= bits - 1) {
        const size_t i = 8 * group + trailingZeros(bits);
        pending[count] = mix(load<uint64_t>(hashes + 8 * i) + layer->salt);
        positions[count++] = first ? static_cast<uint16_t>(i) : positions[i];
      }
    }
    for (size_t i = count; i % 8 != 0; i++) pending[i] = 0;
    hashes = reinterpret_cast<const uint8_t*>(pending);
  }
}

template <class Lanes, class Out>
void evaluateBatch(const Ribbon& ribbon, const uint8_t* hashes, size_t count, Out* out) {
  const Config& config = ribbon.config;
  const bool pipelined = config.variant != Variant::BumpOnce && config.rowWords() == 1 &&
                         config.layout == Layout::Interleaved &&
                         config.coefficients == Coefficients::Dense &&
                         (config.thresholds == Thresholds::TwoBit || ribbon.layerCount == 1);
  const unsigned columns = config.maxColumns();
  const bool uniform = config.fraction == 0;
  const auto probe = uniform && columns == 8    ? probeChunk<Lanes, Columns::Exactly8, Out>
                     : uniform && columns == 16 ? probeChunk<Lanes, Columns::Exactly16, Out>
                     : columns < 8              ? probeChunk<Lanes, Columns::Below8, Out>
                     : columns <= 16            ? probeChunk<Lanes, Columns::From8To16, Out>
                                                : probeChunk<Lanes, Columns::Above16, Out>;
  while (pipelined && count >= 8) {
    const size_t chunk = count < kBatchChunk ? count / 8 * 8 : kBatchChunk;
    probe(ribbon, hashes, chunk, out);
    hashes += 8 * chunk;
    out += chunk;
    count -= chunk;
  }
  if (count != 0) locateThenProbe<Lanes>(ribbon, hashes, count, out);
}

}  // namespace burr::kernels
