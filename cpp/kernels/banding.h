// Banding (paper, "Ribbon Insertions"), a batch of rows at a time.
//
// The paper inserts one row after another, each a chain of dependent loads. Rows that arrive in
// order of their starts allow better: every slot they can meet lies within one ribbon width of the
// batch's first start. So the whole batch is first reduced by each occupied slot in turn, and then
// each row is placed, which clears its pivot from the rows after it. The set of pivots does not
// depend on the order of elimination, so batches of any size lead to the same solution.
//
//   slots            ########################.#..#.........    # occupied
//   a row               1xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
//   once reduced        000000000000000000000x0xx0xxxxxx
//
// The zeros leave room in a row's word for its value. Packed together, the two take one xor.
#pragma once

#include <cassert>

#include "kernels/kernel.h"
#include "kernels/rows.h"

namespace burr::kernels {

template <class Lanes, int Words>
class RowBatch {
  using Row = RowVector<Lanes, Words>;
  static constexpr int kVectors = 4;

 public:
  static constexpr size_t kSize = size_t{kVectors} * Lanes::kLanes;
  static_assert(kSize <= kRowPadding);

  /// The lanes beyond the end of `rows` hold anything, and affect no lane before them.
  BURR_INLINE RowBatch(const Config& config, const Rows& rows, size_t first)
      : config_(config),
        valueBits_(config.maxColumns()),
        count_(rows.count - first < kSize ? rows.count - first : kSize),
        starts_(rows.starts + first) {
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) {
      const size_t at = first + size_t{Lanes::kLanes} * i;
      const Lanes hashes = Lanes::load(rows.hashes + at);
      rows_[i] = Row::fromHashes(config, hashes);
      values_[i] =
          Lanes::load(rows.values + at) ^ (fingerprintOf(hashes) & Lanes(config.fingerprintMask()));
    }
  }

  BURR_INLINE size_t count() const { return count_; }

  /// Clears the columns of the occupied slots.
  BURR_INLINE void reduce(const Echelon& echelon) {
    const uint64_t base = starts_[0];
    if (echelon.top <= base) return;
    const Echelon slots = echelon.from(base, Words);
    assert(slots.top <= config_.width);
    // Aligned to `base`, all lanes test the same bit. What falls off the top cannot change.
    Row aligned[kVectors];
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) aligned[i] = rows_[i] << (starts(i) - Lanes(base));
    if constexpr (Words == 2) reduceBothWords(aligned, slots);
    constexpr uint64_t kLastWord = uint64_t{64} * (Words - 1);
    if (slots.top > kLastWord) reduceLastWord(aligned, slots.from(kLastWord, Words));
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) {
      const Lanes distance = starts(i) - Lanes(base);
      rows_[i] = rows_[i] ^ ((aligned[i] ^ (rows_[i] << distance)) >> distance);
    }
  }

  /// Gives each row a slot, and returns how many rows came before a dependent one.
  BURR_INLINE size_t place(Echelon& echelon, uint64_t* pivots) {
    Lanes packed[kVectors];
    return pack(packed) ? placePacked(packed, echelon, pivots) : placeApart(echelon, pivots);
  }

 private:
  BURR_INLINE Lanes starts(int vector) const {
    return Lanes::load(starts_ + ptrdiff_t{Lanes::kLanes} * vector);
  }
  BURR_INLINE bool passesDependent() const { return config_.variant == Variant::Homogeneous; }

  /// By the first 64 slots, for rows of two words.
  BURR_INLINE void reduceBothWords(Row (&aligned)[kVectors], const Echelon& slots) {
    Lanes column(1);
    for (unsigned slot = 0; slot < 64 && slot < slots.top; slot++, column = column + column) {
      const uint64_t* row = slots.coefficients + size_t{2} * slot;
      const Row pivot{Lanes(row[0] << slot), Lanes(row[1] << slot | row[0] >> 1 >> (63 - slot))};
      const Lanes value(slots.value(slot));
      BURR_UNROLL
      for (int i = 0; i < kVectors; i++) {
        const auto hit = aligned[i].low.intersects(column);
        aligned[i] = aligned[i].xorWhere(hit, pivot);
        values_[i] = values_[i].xorWhere(hit, value);
      }
    }
  }

  /// By the slots of the rows' last word, beyond which no pivot reaches.
  BURR_INLINE void reduceLastWord(Row (&aligned)[kVectors], const Echelon& slots) {
    Lanes column(1);
    uint64_t slot = 0;
    for (; slot < valueBits_ && slot < slots.top; slot++, column = column + column) {
      const Lanes pivot(slots.coefficients[Words * slot] << slot);
      const Lanes value(slots.value(slot));
      BURR_UNROLL
      for (int i = 0; i < kVectors; i++) {
        const auto hit = aligned[i].last().intersects(column);
        aligned[i].last() = aligned[i].last().xorWhere(hit, pivot);
        values_[i] = values_[i].xorWhere(hit, value);
      }
    }
    // Those columns no longer change, so from here on their bits collect the changes to the value.
    const uint64_t valueMask = lowBits(valueBits_);
    Lanes packed[kVectors];
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) packed[i] = aligned[i].last() & Lanes(~valueMask);
    for (; slot < slots.top; slot++, column = column + column) {
      const Lanes pivot(slots.coefficients[Words * slot] << slot | (slots.value(slot) & valueMask));
      BURR_UNROLL
      for (Lanes& rows : packed) rows = rows.xorWhere(rows.intersects(column), pivot);
    }
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) {
      values_[i] = values_[i] ^ (packed[i] & Lanes(valueMask));
      aligned[i].last() = (aligned[i].last() & Lanes(valueMask)) | (packed[i] & Lanes(~valueMask));
    }
  }

  /// A packed row has its value in its top bits, and below them the columns that end where the
  /// batch's last row does. This is the slot of its bit 0, and may wrap below zero.
  BURR_INLINE uint64_t packedOrigin() const {
    return starts_[count_ - 1] + config_.width - (64 - valueBits_);
  }

  /// Returns false if a row has coefficients before packedOrigin(), as where few slots are taken.
  BURR_INLINE bool pack(Lanes (&packed)[kVectors]) const {
    if (valueBits_ == 64) return false;
    // Narrow rows first move to the top of their word, so that all are shifted down.
    const unsigned spare = 64 * Words - config_.width;
    const Lanes origin(packedOrigin() + spare);
    uint64_t losing = 0;
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) {
      const Row row = Words == 1 ? rows_[i] << Lanes(spare) : rows_[i];
      const Lanes distance = origin - starts(i);
      const Row kept = row >> distance;
      const Lanes lost = (row ^ (kept << distance)).anyBits();
      losing |= uint64_t{(lost | (Lanes(0) - lost)).signBits()} << (Lanes::kLanes * i);
      packed[i] = kept.low | values_[i] << static_cast<int>(64 - valueBits_);
    }
    return (losing & lowBits(static_cast<unsigned>(count_))) == 0;
  }

  /// A dependent row has at most a value left, and so changes no coefficient of a later row. Its
  /// effect on later values is harmless: those rows are not placed, or else all values are zero.
  BURR_INLINE size_t placePacked(Lanes (&packed)[kVectors], Echelon& echelon,
                                 uint64_t* pivots) const {
    uint64_t finished[kSize];
    Lanes pivot = packed[0].broadcastLane(0);
    BURR_UNROLL
    for (int vector = 0; vector < kVectors; vector++) {
      BURR_UNROLL
      for (int lane = 0; lane < Lanes::kLanes; lane++) {
        const size_t row = size_t{Lanes::kLanes} * vector + lane;
        finished[row] = pivot.firstLane();
        if (row + 1 == kSize) break;
        const Lanes column = pivot & (Lanes(0) - pivot);
        // A broadcast is slow, so the next pivot's is taken early and then cleared like any row.
        const Lanes next =
            packed[(row + 1) / Lanes::kLanes].broadcastLane((lane + 1) % Lanes::kLanes);
        BURR_UNROLL
        for (int i = vector; i < kVectors; i++) {
          packed[i] = packed[i].xorWhere(packed[i].intersects(column), pivot);
        }
        pivot = next.xorWhere(next.intersects(column), pivot);
      }
    }

    const uint64_t origin = packedOrigin();
    for (size_t row = 0; row < count_; row++) {
      const uint64_t coefficients = finished[row] & lowBits(64 - valueBits_);
      if (coefficients != 0) {
        const unsigned lead = trailingZeros(coefficients);
        assert(echelon.coefficients[Words * (origin + lead)] == 0);
        echelon.coefficients[Words * (origin + lead)] = coefficients >> lead;
        occupy(echelon, origin + lead, finished[row] >> (64 - valueBits_), pivots[row]);
      } else if (!passesDependent()) {
        return row;
      }
    }
    return count_;
  }

  /// The slower way, with each row relative to its own start and its value in another vector.
  template <int Vector = 0>
  BURR_INLINE size_t placeApart(Echelon& echelon, uint64_t* pivots) {
    for (int lane = 0; lane < Lanes::kLanes; lane++) {
      const size_t row = size_t{Lanes::kLanes} * Vector + lane;
      if (row == count_) return row;
      const Row pivot = rows_[Vector].broadcastLane(lane);
      const Lanes value = values_[Vector].broadcastLane(lane);
      const Row column = pivot.lowestBit();
      uint64_t slot = starts_[row];
      BURR_UNROLL
      for (int i = Vector + (Lanes::kLanes == 1 ? 1 : 0); i < kVectors; i++) {
        const Lanes distance = starts(i) - Lanes(slot);
        const auto hit = rows_[i].intersects(column >> distance);
        rows_[i] = rows_[i].xorWhere(hit, pivot >> distance);
        values_[i] = values_[i].xorWhere(hit, value);
      }
      if (pivot.place(echelon.coefficients, slot)) {
        occupy(echelon, slot, value.firstLane(), pivots[row]);
      } else if (!passesDependent()) {
        return row;
      }
    }
    if constexpr (Vector + 1 < kVectors) {
      return placeApart<Vector + 1>(echelon, pivots);
    } else {
      return count_;
    }
  }

  BURR_INLINE static void occupy(Echelon& echelon, uint64_t slot, uint64_t value, uint64_t& pivot) {
    echelon.setValue(slot, value);
    echelon.top = slot < echelon.top ? echelon.top : slot + 1;
    pivot = slot;
  }

  const Config& config_;
  const unsigned valueBits_;
  const size_t count_;
  const uint64_t* const starts_;
  Row rows_[kVectors];  ///< Each relative to its own start.
  Lanes values_[kVectors];
};

template <class Lanes, int Words>
size_t insertRows(const Config& shared, Echelon& target, const Rows& source, uint64_t* pivots) {
  // Local copies, which the compiler need not reload after each store to a slot.
  const Config config = shared;
  Echelon echelon = target;
  const Rows rows = source;
  size_t next = 0;
  while (next < rows.count) {
    RowBatch<Lanes, Words> batch(config, rows, next);
    batch.reduce(echelon);
    const size_t placed = batch.place(echelon, pivots + next);
    next += placed;
    if (placed < batch.count()) break;
  }
  target.top = echelon.top;
  return next;
}

template <class Lanes>
size_t insert(const Config& config, Echelon& echelon, const Rows& rows, uint64_t* pivots) {
  return config.rowWords() == 1 ? insertRows<Lanes, 1>(config, echelon, rows, pivots)
                                : insertRows<Lanes, 2>(config, echelon, rows, pivots);
}

}  // namespace burr::kernels
