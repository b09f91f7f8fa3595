package dev.tailcut.offline.plot;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.DoubleFunction;

/** One axis of a plot: its scale, and how its ticks are written. */
public record Axis(String title, boolean logarithmic, DoubleFunction<String> format) {
    private static final int MAX_TICKS = 10;

    public static Axis linear(String title, DoubleFunction<String> format) {
        return new Axis(title, false, format);
    }

    public static Axis logarithmic(String title, DoubleFunction<String> format) {
        return new Axis(title, true, format);
    }

    boolean canShow(double value) {
        return Double.isFinite(value) && (!logarithmic || value > 0);
    }

    /** Returns at least two round values, the first and last of which enclose the data. A linear axis starts at 0. */
    List<Double> ticks(DoubleSummaryStatistics data) {
        double low = data.getCount() == 0 ? 1 : data.getMin();
        double high = Math.max(data.getCount() == 0 ? 1 : data.getMax(), logarithmic ? low * 1.01 : Double.MIN_NORMAL);
        var ticks = new ArrayList<Double>();
        if (!logarithmic) {
            double step = oneTwoFive(indexAtOrBelow(high / MAX_TICKS) + 1);
            for (int i = 0; i < high / step + 1; i++) {
                ticks.add(i * step);
            }
            return ticks;
        }
        int first = indexAtOrBelow(low);
        int last = indexAtOrBelow(high / (1 + 1e-6)) + 1;
        // Every third value of 1, 2, 5, 10, ... is a power of ten.
        int stride = last - first < MAX_TICKS - 1 ? 1 : 3 * (1 + (last - first) / (3 * MAX_TICKS));
        for (int index = Math.floorDiv(first, stride) * stride; index < last + stride; index += stride) {
            ticks.add(oneTwoFive(index));
        }
        return ticks;
    }

    /** Returns a value's place along the axis, from 0 at the first tick to 1 at the last. */
    double position(double value, List<Double> ticks) {
        double low = ticks.get(0);
        double high = ticks.get(ticks.size() - 1);
        return logarithmic ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
    }

    private static double oneTwoFive(int index) {
        return List.of(1, 2, 5).get(Math.floorMod(index, 3)) * Math.pow(10, Math.floorDiv(index, 3));
    }

    private static int indexAtOrBelow(double value) {
        int index = 3 * (int) Math.floor(Math.log10(value)) + 3;
        while (oneTwoFive(index) > value * (1 + 1e-9)) {
            index--;
        }
        return index;
    }
}
