package dev.tailcut.model.stochastic.arrivals;

import java.util.Arrays;

/** Any Markovian arrival process, given by its two matrices. */
public final class MapArrivals implements MarkovArrivals {
    private final double[][] d0;
    private final double[][] d1;
    private final double rate;

    /** Makes the process with the given matrices, whose sum must be an irreducible generator. */
    public MapArrivals(double[][] d0, double[][] d1) {
        this.d0 = scaled(d0, 1);
        this.d1 = scaled(d1, 1);
        double[] phases = phaseShares();
        double sum = 0;
        for (int phase = 0; phase < phases.length; phase++) {
            sum += phases[phase] * Arrays.stream(d1[phase]).sum();
        }
        rate = sum;
    }

    @Override
    public double rate() {
        return rate;
    }

    @Override
    public MapArrivals atRate(double target) {
        return new MapArrivals(scaled(d0, target / rate), scaled(d1, target / rate));
    }

    @Override
    public double[][] d0() {
        return scaled(d0, 1);
    }

    @Override
    public double[][] d1() {
        return scaled(d1, 1);
    }

    private static double[][] scaled(double[][] matrix, double factor) {
        return Arrays.stream(matrix)
                .map(row -> Arrays.stream(row).map(x -> x * factor).toArray())
                .toArray(double[][]::new);
    }
}
