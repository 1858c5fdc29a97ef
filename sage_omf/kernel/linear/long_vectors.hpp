// Horner's rule for a sparse integer matrix on a vector of long integers.
#pragma once
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// Digits are balanced and have 56 bits, so 2^16 products of two add up exactly in 128 bits.
constexpr int kDigitBytes = 7, kDigitBits = 8 * kDigitBytes;
constexpr size_t kMostDigits = 1 << 16;

// Integers in planes: plane k holds digit k of each.
struct LongVector {
    i64 size = 0;
    std::vector<i64> digits;

    i64 planes() const { return size ? i64(digits.size()) / size : 0; }

    // Takes the lowest digit off a number.
    static i64 take_digit(i128& x) {
        const i64 digit = i64(u64(x) << (64 - kDigitBits)) >> (64 - kDigitBits);
        x = (x - digit) >> kDigitBits;
        return digit;
    }

    // Each number has `length` digits of little-endian two's complement, and two bits to spare.
    void read(const unsigned char* bytes, i64 count, i64 length) {
        size = count, digits.resize(count * length);
        for (i64 i = 0; i < count; ++i) {
            i128 carry = 0;
            for (i64 k = 0; k < length; ++k, bytes += kDigitBytes) {
                u64 word = 0;
                for (int b = 0; b < kDigitBytes; ++b) word |= u64(bytes[b]) << 8 * b;
                carry += word;
                digits[k * size + i] = take_digit(carry);
            }
        }
    }

    // Entry i, in planes() + 1 digits of little-endian two's complement.
    void write(i64 i, unsigned char* bytes) const {
        i64 carry = 0;
        for (i64 k = 0, last = planes(); k <= last; ++k) {
            carry += k < last ? digits[k * size + i] : 0;
            for (int b = 0; b < kDigitBytes; ++b, carry >>= 8) *bytes++ = (unsigned char)carry;
        }
    }
};

// The absolute values in each row of the matrix must add up to less than 2^63.
class LongHorner {
public:
    LongVector value, coefficient;

    LongHorner(const i64* starts, const i64* indices, const i64* data)
        : starts_(starts), indices_(indices), data_(data) {}

    // The value becomes the vector that the next monic polynomial is applied to.
    void begin() { start_ = value; }

    // value = matrix·value + coefficient·start
    void step(Job& job) {
        require_fit(coefficient.digits.size() < kMostDigits, "a coefficient is too long");
        const i64 n = value.size, own = value.planes(), c = coefficient.planes(), s = start_.planes();
        const i64 planes = std::max(own + 2, c + s + 1);
        sums_.assign(n, 0), next_.resize(planes * n);
        i64 used = 0;
        for (i64 k = 0; k < planes; ++k) {
            if (k < own) add_product(&value.digits[k * n], n);
            for (i64 j = std::max<i64>(0, k - s + 1); j < std::min(c, k + 1); ++j)
                if (const i64 digit = coefficient.digits[j])
                    for (i64 i = 0; i < n; ++i) sums_[i] += i128(digit) * start_.digits[(k - j) * n + i];
            i64 any = 0;
            for (i64 i = 0; i < n; ++i) any |= next_[k * n + i] = LongVector::take_digit(sums_[i]);
            if (any) used = k + 1;
            job.checkpoint();
        }
        next_.resize(used * n), value.digits.swap(next_);
    }

private:
    void add_product(const i64* plane, i64 n) {
        for (i64 i = 0; i < n; ++i) {
            i128 sum = sums_[i];
            for (i64 k = starts_[i], stop = starts_[i + 1]; k < stop; ++k) sum += i128(data_[k]) * plane[indices_[k]];
            sums_[i] = sum;
        }
    }

    const i64 *starts_, *indices_, *data_;
    LongVector start_;
    std::vector<i128> sums_;
    std::vector<i64> next_;
};

}  // namespace omf
