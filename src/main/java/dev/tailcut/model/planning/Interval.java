package dev.tailcut.model.planning;

/** An estimate, and the range that holds the true figure nine times in ten. */
public record Interval(double value, double low, double high) {
    public static final double LEVEL = 0.9;

    public static final Interval UNKNOWN = new Interval(Double.NaN, Double.NaN, Double.NaN);
}
