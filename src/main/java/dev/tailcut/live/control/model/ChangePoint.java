package dev.tailcut.live.control.model;

import java.util.function.IntToDoubleFunction;

/** Finds the newest shift in a series, by binary segmentation: split at the likeliest shift, and go on after it. */
final class ChangePoint {
    /** A test for a shift within the part of a series that begins at a given index. */
    @FunctionalInterface
    interface ShiftTest {
        /** For each split, its statistic as a multiple of the least that counts as a shift. */
        IntToDoubleFunction scoresFrom(int start);
    }

    private ChangePoint() {}

    /** The index of the newest shift, which is at most {@code lastSplit}, or 0 if the series is steady. */
    static int newest(int lastSplit, ShiftTest test) {
        int start = 0;
        while (true) {
            IntToDoubleFunction scores = test.scoresFrom(start);
            double highest = 1;
            int best = start;
            for (int split = start + 1; split <= lastSplit; split++) {
                double score = scores.applyAsDouble(split);
                if (score > highest) {
                    highest = score;
                    best = split;
                }
            }
            if (best == start) {
                return start;
            }
            start = best;
        }
    }
}
