// The orbits of a finite group on a projective line, whose point t has the number t and ∞ the last.
//
// An orbit belongs to its least point. That can be decided for each point alone, so that threads
// and batches need no common record of the points seen.
#pragma once
#include <numeric>

#include "classes/class_set.hpp"
#include "common/residue_field.hpp"

namespace omf {

// t ↦ (at + b) / (ct + d)
template <class Element> struct Moebius {
    Element a, b, c, d;
};

template <class Field> class LineOrbits {
    using Element = typename Field::Element;

public:
    // The identity is left out of `maps`, so maps[g - 1] is the mover g.
    LineOrbits(const Field& field, std::vector<Moebius<Element>> maps) : k(field), maps_(std::move(maps)) {}

    // Appends the lines, sizes and movers of the orbits whose least point lies in [begin, end).
    void find(i64 begin, i64 end, NeighbourOrbits& orbits) {
        std::vector<i64> points(end - begin), fixed;
        std::iota(points.begin(), points.end(), begin);
        for (const auto& map : maps_) {
            const std::vector<i64>& moved = images(i64(points.size()), [&](i64 i) { return apply(map, points[i]); });
            size_t kept = 0;
            for (size_t i = 0; i < points.size(); ++i) {
                if (moved[i] == points[i]) fixed.push_back(points[i]);
                points[kept] = points[i];
                kept += moved[i] >= points[i];
            }
            points.resize(kept);
        }
        std::sort(fixed.begin(), fixed.end());
        for (i64 point : points) append(point, std::binary_search(fixed.begin(), fixed.end(), point), orbits);
    }

private:
    using Ratio = std::pair<Element, Element>;

    Ratio apply(const Moebius<Element>& map, i64 point) const {
        if (point == k.order()) return {map.a, map.c};
        const Element t = k.element(point);
        return {k.add(k.multiply(map.a, t), map.b), k.add(k.multiply(map.c, t), map.d)};
    }

    // The numbers of `count` points, with one inversion: that of the product of their denominators.
    template <class Point> const std::vector<i64>& images(i64 count, Point point) {
        const Element zero = k.element(0);
        Element product = k.element(1);
        ratios_.resize(count), images_.resize(count);
        for (i64 i = 0; i < count; ++i) {
            const auto [top, bottom] = point(i);
            ratios_[i] = {k.multiply(top, product), bottom};
            if (bottom != zero) product = k.multiply(product, bottom);
        }
        Element inverse = k.invert(product);
        for (i64 i = count - 1; i >= 0; --i) {
            images_[i] = k.order();
            if (ratios_[i].second == zero) continue;
            images_[i] = k.number(k.multiply(ratios_[i].first, inverse));
            inverse = k.multiply(inverse, ratios_[i].second);
        }
        return images_;
    }

    void append(i64 point, bool has_stabilizer, NeighbourOrbits& orbits) {
        const i64 count = i64(maps_.size());
        const size_t before = orbits.movers.size();
        if (has_stabilizer) images(count, [&](i64 g) { return apply(maps_[g], point); });
        orbits.movers.push_back(0);
        for (i64 g = 0; g < count; ++g)
            if (!has_stabilizer || (images_[g] != point && !std::count(&images_[0], &images_[g], images_[g])))
                orbits.movers.push_back(g + 1);
        orbits.lines.push_back(point);
        orbits.sizes.push_back(i64(orbits.movers.size() - before));
    }

    Field k;
    std::vector<Moebius<Element>> maps_;
    std::vector<Ratio> ratios_;
    std::vector<i64> images_;
};

inline void find_line_orbits(const ExtensionField& k, const std::vector<Moebius<ExtensionField::Element>>& maps,
                             i64 begin, i64 end, NeighbourOrbits& orbits) {
    if (k.degree > 1) return LineOrbits<ExtensionField>(k, maps).find(begin, end, orbits);
    std::vector<Moebius<i64>> plain;
    for (const auto& map : maps) plain.push_back({map.a[0], map.b[0], map.c[0], map.d[0]});
    LineOrbits<PrimeField>({k.p}, plain).find(begin, end, orbits);
}

}  // namespace omf
