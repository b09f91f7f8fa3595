package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.RecordedCopy;
import java.util.Arrays;
import java.util.Comparator;
import java.util.SplittableRandom;

/**
 * Estimates the times of the first copies that a log saw only until a later copy won. Each takes the time of a random
 * request that lasted longer, which on average gives the Kaplan-Meier estimate. No estimate exceeds the longest time
 * in the log, so the far tail is understated.
 */
final class LowerBounds {
    private LowerBounds() {}

    /** Replaces the unfinished copies at the given indexes, which should be those of one kind. */
    static void extend(RecordedCopy[] copies, int[] alike) {
        if (Arrays.stream(alike).allMatch(index -> copies[index].finished())) {
            return;
        }
        int[] longestFirst = Arrays.stream(alike)
                .boxed()
                .sorted(Comparator.comparingDouble(index -> -copies[index].seconds()))
                .mapToInt(Integer::intValue)
                .toArray();
        var random = new SplittableRandom(1);
        for (int rank = 1; rank < longestFirst.length; rank++) {
            RecordedCopy copy = copies[longestFirst[rank]];
            if (!copy.finished()) {
                copies[longestFirst[rank]] = copy.lasting(copies[longestFirst[random.nextInt(rank)]].seconds());
            }
        }
    }
}
