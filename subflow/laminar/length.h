// A cost paired with a random tie-break, ordered lexicographically, and a queue keyed by it.
#pragma once
#include <algorithm>
#include <cstdint>
#include <vector>

struct Length {
    int64_t cost, tie;
};

inline Length make_length(int64_t cost, int64_t tie) { return {cost, tie}; }
inline Length operator+(Length a, Length b) { return {a.cost + b.cost, a.tie + b.tie}; }
inline Length operator-(Length a, Length b) { return {a.cost - b.cost, a.tie - b.tie}; }
inline Length operator*(Length a, int sign) { return {a.cost * sign, a.tie * sign}; }
inline bool operator<(Length a, Length b) {
    return (a.cost < b.cost) | ((a.cost == b.cost) & (a.tie < b.tie));
}
inline bool operator==(Length a, Length b) { return (a.cost == b.cost) & (a.tie == b.tie); }

// Dijkstra's queue. Most nodes are reached at the current distance, and those bypass the heap.
class Frontier {
    struct Entry {
        Length key;
        int node;
    };
    static bool later(const Entry& a, const Entry& b) { return b.key < a.key; }
    std::vector<Entry> heap;
    std::vector<int> level;  // nodes at distance `radius`, from index `taken` on
    size_t taken = 0;

  public:
    Length radius{0, 0};  // the key of top()

    void clear() {
        heap.clear();
        level.clear();
        taken = 0;
        radius = {0, 0};
    }
    void push(Length key, int node) {
        if (key == radius) {
            level.push_back(node);
        } else {
            heap.push_back({key, node});
            std::push_heap(heap.begin(), heap.end(), [](auto& a, auto& b) { return later(a, b); });
        }
    }
    // The nearest node, or -1 if there is none.
    int top() {
        if (taken == level.size()) {
            if (heap.empty()) return -1;
            radius = heap.front().key;
            level.push_back(heap.front().node);
            std::pop_heap(heap.begin(), heap.end(), [](auto& a, auto& b) { return later(a, b); });
            heap.pop_back();
        }
        return level[taken];
    }
    void pop() { ++taken; }
};
