package dev.tailcut.model.stochastic;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;

/**
 * A piecewise-linear approximation of a survival function, with knots placed where it bends. Moments and integrals are
 * then plain sums, good to about five digits. Past the last knot the tail is taken to be a power law.
 */
public final class SurvivalTable {
    /** The relative error allowed at the middle of a cell, which is the interval between two knots. */
    private static final double TOLERANCE = 3e-6;

    /** Below this survival the looser {@link #FAR_TOLERANCE} applies. */
    private static final double FAR_TAIL = 1e-5;

    private static final double FAR_TOLERANCE = 1e-4;
    private static final double MAX_CELL_MASS = 2e-3;
    private static final int MAX_KNOTS = 2_000_000;

    private final double[] times;
    private final double[] survivals;
    private final double tailIndex;

    /** The integral of the survival function from 0 to each knot. */
    private final double[] integrals;

    /** The integral of {@link #integral} from 0 to each knot. */
    private final double[] secondIntegrals;

    SurvivalTable(DoubleUnaryOperator survival, double scale, double[] jumps) {
        DoubleStream.Builder seeds = DoubleStream.builder().add(0);
        double end = scale / 0x1p30;
        while (end < scale
                || (end < scale * 0x1p60 && survival.applyAsDouble(end) * Math.pow(end / scale, 4) > 1e-16)) {
            seeds.add(end);
            end *= 2;
        }
        Arrays.stream(jumps)
                .filter(jump -> jump > 0)
                .forEach(jump -> seeds.add(Math.nextDown(jump)).add(jump));
        var knots = new Knots(survival);
        seeds.add(end).build().sorted().forEachOrdered(knots::extendTo);
        times = knots.times.build().toArray();
        survivals = knots.survivals.build().toArray();
        tailIndex = Math.log(survival.applyAsDouble(knots.time / 2) / knots.value) / Math.log(2);
        integrals = new double[times.length];
        secondIntegrals = new double[times.length];
        for (int i = 1; i < times.length; i++) {
            integrals[i] = integralIn(i - 1, times[i]);
            secondIntegrals[i] = secondIntegralIn(i - 1, times[i]);
        }
    }

    /** Returns the mean of min(time, limit). For a positive limit, that is the integral of the survival up to it. */
    public double integral(double limit) {
        return limit <= 0 ? limit : integralIn(cellOf(limit), limit);
    }

    /** Returns the integral of {@link #integral} from 0 to the limit. */
    public double secondIntegral(double limit) {
        return secondIntegralIn(cellOf(limit), limit);
    }

    /** The first time at which the survival is down to the given value. */
    double timeOf(double survival) {
        int knot = 0;
        while (knot < times.length - 1 && survivals[knot] > survival) {
            knot++;
        }
        return knot == 0 ? 0 : times[knot - 1] + (survival - survivals[knot - 1]) / slope(knot - 1);
    }

    double moment(int order) {
        int last = times.length - 1;
        double sum = 0;
        for (int i = 0; i < last; i++) {
            double powers = 0;
            for (int low = 0; low <= order; low++) {
                powers += Math.pow(times[i], low) * Math.pow(times[i + 1], order - low);
            }
            sum += (survivals[i] - survivals[i + 1]) * powers / (order + 1);
        }
        if (survivals[last] == 0) {
            return sum;
        }
        return tailIndex < order + 1e-6
                ? Double.POSITIVE_INFINITY
                : sum + survivals[last] * Math.pow(times[last], order) * tailIndex / (tailIndex - order);
    }

    double survivalOfProduct(SurvivalTable other, double time) {
        if (other.times.length < times.length) {
            return other.survivalOfProduct(this, time);
        }
        double sum = 0;
        for (int i = 0; i < times.length - 1; i++) {
            double mass = survivals[i] - survivals[i + 1];
            sum += mass == 0 ? 0 : mass * other.at(2 * time / (times[i] + times[i + 1]));
        }
        return sum;
    }

    /** How many of the sorted values are at most the limit. */
    static int countUpTo(double[] sorted, double limit) {
        int low = 0;
        for (int high = sorted.length; low < high; ) {
            int middle = (low + high) >>> 1;
            if (sorted[middle] <= limit) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private double at(double time) {
        int cell = cellOf(time);
        double survival = survivals[cell];
        return cell < times.length - 1 || survival == 0
                ? survival + slope(cell) * (time - times[cell])
                : survival * Math.pow(times[cell] / time, tailIndex);
    }

    private int cellOf(double time) {
        return countUpTo(times, time) - 1;
    }

    private double slope(int cell) {
        return cell == times.length - 1 ? 0 : (survivals[cell + 1] - survivals[cell]) / (times[cell + 1] - times[cell]);
    }

    private double integralIn(int cell, double limit) {
        double width = limit - times[cell];
        return integrals[cell] + width * (survivals[cell] + width * slope(cell) / 2);
    }

    private double secondIntegralIn(int cell, double limit) {
        double width = limit - times[cell];
        return secondIntegrals[cell]
                + width * (integrals[cell] + width * (survivals[cell] / 2 + width * slope(cell) / 6));
    }

    /** Places knots from left to right, halving each interval until a straight line fits it closely enough. */
    private static final class Knots {
        final DoubleStream.Builder times = DoubleStream.builder();
        final DoubleStream.Builder survivals = DoubleStream.builder();
        final DoubleUnaryOperator survival;
        double time = -1;
        double value;
        int count;

        Knots(DoubleUnaryOperator survival) {
            this.survival = survival;
        }

        void extendTo(double end) {
            if (end > time) {
                extendTo(end, survival.applyAsDouble(end));
            }
        }

        private void extendTo(double end, double endValue) {
            if (time >= 0
                    && value > Math.max(endValue, 1e-200)
                    && end - time > 1e-10 * Math.max(end, 1e-60)
                    && count < MAX_KNOTS) {
                double middle = (time + end) / 2;
                double middleValue = survival.applyAsDouble(middle);
                double allowed = value * (value < FAR_TAIL ? FAR_TOLERANCE : TOLERANCE);
                if (value - endValue > MAX_CELL_MASS || Math.abs(middleValue - (value + endValue) / 2) > allowed) {
                    extendTo(middle, middleValue);
                    extendTo(end, endValue);
                    return;
                }
            }
            time = end;
            value = endValue;
            times.add(end);
            survivals.add(endValue);
            count++;
        }
    }
}
