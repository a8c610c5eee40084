// Solves sparse equations over bits by the lazy Gaussian elimination of Genuzio, Ottaviano and
// Vigna, widened from single variables to groups of them.
//
// Groups are settled one at a time. An equation is ready when just one of its groups is unsettled,
// and then gives one variable of that group in terms of earlier ones. A variable for which no
// equation is ready becomes active: it stays an unknown. So each variable turns into a sum of
// active ones, and the equations left over form a dense system in those, a small part of the whole.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "tables.h"

namespace burr::bench {

/// An equation has variables from `Terms` different groups of `Width` each.
template <unsigned Terms, unsigned Width>
class LazyGauss {
 public:
  struct Equation {
    uint32_t groups[Terms];
    uint16_t masks[Terms];
    uint32_t value;
  };

  /// Sets the variables, 16 to each of the `words`, unless the equations contradict each other.
  bool solve(const std::vector<Equation>& equations, uint16_t* out, uint32_t words) {
    const uint32_t variables = 16 * words;
    link(equations, variables / Width);
    while (!settleAll(equations, variables / Width)) stride_ += kStep;
    if (!solveDense()) return false;
    std::fill_n(out, words, 0);
    for (uint32_t i = 0; i < variables; i++) out[i / 16] |= valueOf(row(sums_, i)) << i % 16;
    return true;
  }

 private:
  /// A sum is a row of bits: bit 0 is the constant 1, and the others are the active variables.
  /// Rows are added a cache line at a time.
  using Rows = std::vector<uint64_t>;
  static constexpr size_t kStep = 8;

  uint64_t* row(Rows& rows, size_t index) const { return rows.data() + index * stride_; }

  /// `from` has no one at or above bit `length`.
  static void add(uint64_t* __restrict to, const uint64_t* __restrict from, size_t length) {
    for (size_t first = 0; 64 * first < length; first += kStep) {
      for (size_t i = 0; i < kStep; i++) to[first + i] ^= from[first + i];
    }
  }

  void addVariables(uint64_t* to, uint32_t group, uint32_t mask) {
    for (; mask != 0; mask &= mask - 1)
      add(to, row(sums_, group * Width + trailingZeros(mask)), length_);
  }

  /// Lists the equations of each group.
  void link(const std::vector<Equation>& equations, uint32_t groups) {
    firsts_.assign(groups + 1, 0);
    for (const Equation& equation : equations) {
      for (const uint32_t group : equation.groups) firsts_[group]++;
    }
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    lists_.resize(firsts_.back());
    for (uint32_t i = 0; i < equations.size(); i++) {
      for (const uint32_t group : equations[i].groups) lists_[--firsts_[group]] = i;
    }
  }

  /// Takes the group with the most ready equations next, or failing that the one with the most
  /// equations. Fails if the active variables outgrow a row.
  bool settleAll(const std::vector<Equation>& equations, uint32_t groups) {
    constexpr uint32_t kSettled = UINT32_MAX;
    std::vector<uint32_t> ready(groups);
    std::vector<uint8_t> unsettled(equations.size(), Terms);
    std::vector<uint32_t> byReady[Width + 1];
    byReady[0].resize(groups);
    std::iota(byReady[0].begin(), byReady[0].end(), 0);
    std::sort(byReady[0].begin(), byReady[0].end(), [&](uint32_t a, uint32_t b) {
      return std::pair(firsts_[a + 1] - firsts_[a], a) < std::pair(firsts_[b + 1] - firsts_[b], b);
    });
    sums_.assign(stride_ * groups * Width, 0);
    dense_.clear();
    length_ = 1;

    while (!byReady[0].empty()) {
      unsigned most = Width;
      while (byReady[most].empty()) most--;
      const uint32_t group = byReady[most].back();
      byReady[most].pop_back();
      if (std::exchange(ready[group], kSettled) == kSettled) continue;
      if (length_ + Width > 64 * stride_) return false;

      uint32_t pivots[Width] = {};
      for (uint32_t i = firsts_[group]; i < firsts_[group + 1]; i++) {
        const Equation& equation = equations[lists_[i]];
        const unsigned left = --unsettled[lists_[i]];
        if (left == 0) use(equation, group, pivots);
        if (left != 1) continue;
        for (const uint32_t last : equation.groups) {
          if (ready[last] < Width) byReady[++ready[last]].push_back(last);
        }
      }
      substitute(group, pivots);
    }
    return true;
  }

  /// Eliminates within the group. `pivots[i]` is the mask of the equation that starts at its
  /// variable i, whose sum holds the rest of that equation.
  void use(const Equation& equation, uint32_t group, uint32_t* pivots) {
    dense_.resize(dense_.size() + stride_);
    uint64_t* const sum = dense_.data() + dense_.size() - stride_;
    sum[0] = equation.value;
    uint32_t mask = 0;
    for (unsigned term = 0; term < Terms; term++) {
      if (equation.groups[term] == group) {
        mask = equation.masks[term];
      } else {
        addVariables(sum, equation.groups[term], equation.masks[term]);
      }
    }
    while (mask != 0) {
      const unsigned first = trailingZeros(mask);
      if (pivots[first] == 0) {
        pivots[first] = mask;
        add(row(sums_, group * Width + first), sum, length_);
        return dense_.resize(dense_.size() - stride_);
      }
      add(sum, row(sums_, group * Width + first), length_);
      mask ^= pivots[first];
    }
  }

  void substitute(uint32_t group, const uint32_t* pivots) {
    for (unsigned i = Width; i-- > 0;) {
      uint64_t* const sum = row(sums_, group * Width + i);
      if (pivots[i] != 0) {
        addVariables(sum, group, pivots[i] ^ 1U << i);
      } else {
        sum[length_ / 64] = uint64_t{1} << length_ % 64;
        length_++;
      }
    }
  }

  /// Gives the active variables values for which every dense row sums to zero.
  bool solveDense() {
    std::vector<uint64_t*> rows(dense_.size() / stride_);
    for (size_t i = 0; i < rows.size(); i++) rows[i] = row(dense_, i);
    std::vector<uint64_t*> pivots(length_);
    std::vector<uint32_t> hits(rows.size());
    for (size_t bit = length_; bit-- > 0;) {
      // Listing the rows first spares a branch that would be a coin toss.
      size_t count = 0;
      for (uint32_t i = 0; i < rows.size(); i++) {
        hits[count] = i;
        count += rows[i][bit / 64] >> bit % 64 & 1;
      }
      if (count == 0) continue;
      if (bit == 0) return false;
      pivots[bit] = std::exchange(rows[hits[count - 1]], rows.back());
      rows.pop_back();
      for (size_t i = 0; i + 1 < count; i++) add(rows[hits[i]], pivots[bit], bit + 1);
    }
    values_.assign(stride_, 0);
    values_[0] = 1;
    for (size_t bit = 1; bit < length_; bit++) {
      if (pivots[bit] != nullptr) values_[bit / 64] |= valueOf(pivots[bit]) << bit % 64;
    }
    return true;
  }

  uint64_t valueOf(const uint64_t* sum) const {
    uint64_t both = 0;
    for (size_t i = 0; i < stride_; i++) both ^= sum[i] & values_[i];
    return parity(both);
  }

  size_t stride_ = kStep;  ///< The words of a row.
  size_t length_ = 1;      ///< The bits of a row that are in use.
  std::vector<uint32_t> firsts_, lists_;
  Rows sums_, dense_, values_;
};

}  // namespace burr::bench
