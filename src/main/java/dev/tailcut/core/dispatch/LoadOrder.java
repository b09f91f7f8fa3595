package dev.tailcut.core.dispatch;

import java.util.Arrays;

/**
 * Backends sorted by a small non-negative level, and kept sorted in constant time as levels move by one.
 *
 * <p>The backends of one level stand side by side. To change level, a backend swaps with the one at the edge of its
 * run and the edge moves past it. So "a random backend of the lowest level" and "a random backend below some level"
 * are each one random index, however many backends there are.
 */
final class LoadOrder {
    private final int[] sorted;
    private final int[] position;
    private final int[] level;
    /** For each level, the number of backends at or below it. */
    private int[] ends;

    /** All backends begin at level 0. */
    LoadOrder(int count) {
        sorted = new int[count];
        Arrays.setAll(sorted, i -> i);
        position = sorted.clone();
        level = new int[count];
        ends = new int[] {count};
    }

    int backendAt(int index) {
        return sorted[index];
    }

    int levelOf(int backend) {
        return level[backend];
    }

    int countUpTo(int highestLevel) {
        return highestLevel < ends.length ? ends[highestLevel] : sorted.length;
    }

    void move(int backend, int target) {
        if (target >= ends.length) {
            int known = ends.length;
            ends = Arrays.copyOf(ends, 2 * target);
            Arrays.fill(ends, known, ends.length, sorted.length);
        }
        while (level[backend] < target) {
            swap(backend, --ends[level[backend]++]);
        }
        while (level[backend] > target) {
            swap(backend, ends[--level[backend]]++);
        }
    }

    private void swap(int backend, int index) {
        int other = sorted[index];
        sorted[position[backend]] = other;
        position[other] = position[backend];
        sorted[index] = backend;
        position[backend] = index;
    }
}
