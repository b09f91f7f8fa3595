package dev.tailcut.core.timing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/** Sorts the many timings that the online loop goes through. */
public final class Sorting {
    private Sorting() {}

    /**
     * A stable sort that compares only primitives. A sort with a comparator would keep the optimising compiler busy
     * for seconds, on a core that requests need.
     */
    public static <T> List<T> by(List<T> items, ToLongFunction<T> key) {
        long[] keys = items.stream().mapToLong(key).toArray();
        long[] sorted = keys.clone();
        Arrays.sort(sorted);
        int[] placedWithKey = new int[keys.length];
        var result = new ArrayList<>(items);
        for (int i = 0; i < keys.length; i++) {
            int first = firstIndexOf(keys[i], sorted);
            result.set(first + placedWithKey[first]++, items.get(i));
        }
        return result;
    }

    private static int firstIndexOf(long key, long[] sorted) {
        int index = Arrays.binarySearch(sorted, key);
        while (index > 0 && sorted[index - 1] == key) {
            index = Arrays.binarySearch(sorted, 0, index, key);
        }
        return index;
    }
}
