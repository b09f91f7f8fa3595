package dev.tailcut.model.stochastic;

import java.util.stream.DoubleStream;

/**
 * How the logarithm of a survival function bends. It decides what copies cost when the losers are cancelled (Joshi,
 * Soljanin and Wornell, "Efficient Redundancy Techniques for Latency Reduction in Cloud Systems", Lemma 2).
 */
public enum TailShape {
    LOG_CONCAVE("log-concave: cancelled copies add to the cost, so keep few under load"),
    LOG_CONVEX("log-convex: independent copies that are cancelled lower the cost, so keep all"),
    EXPONENTIAL("exponential: independent copies that are cancelled cost nothing"),
    NEITHER("neither log-concave nor log-convex: the best number of copies depends on the load");

    private static final double TABLE_ERROR = 1e-3;

    /** Many pairs of bands are compared, so a shape needs this many standard errors, or chance would show one. */
    private static final double DEVIATIONS = 4;

    private static final int MIN_IN_BAND = 10;

    private final String meaning;

    TailShape(String meaning) {
        this.meaning = meaning;
    }

    public String meaning() {
        return meaning;
    }

    /**
     * Classifies a distribution. It cuts the distribution into bands of survival, and compares the inverse of the
     * hazard rate in each. That inverse never rises in a log-concave tail, and never falls in a log-convex tail.
     *
     * @param observations the size of the sample, whose noise a change must exceed to count, or 0 for a formula
     */
    public static TailShape of(Distribution distribution, int observations) {
        double[] edges = observations == 0
                ? DoubleStream.iterate(0.01, hazard -> hazard < 16, hazard -> 1.3 * hazard)
                        .map(hazard -> Math.exp(-hazard))
                        .toArray()
                : DoubleStream.of(0.9, 0.75, 0.5, 0.25, 0.1, 0.03, 0.01, 0.003, 0.001)
                        .filter(survival -> survival * observations >= MIN_IN_BAND)
                        .toArray();
        double[] inverseHazards = new double[edges.length];
        double[] errors = new double[edges.length];
        boolean rises = false;
        boolean falls = false;
        double time = 0;
        double survival = 1;
        for (int band = 0; band < edges.length; band++) {
            double end = distribution.table().timeOf(edges[band]);
            inverseHazards[band] = (end - time) / Math.log(survival / edges[band]);
            errors[band] = observations == 0 ? TABLE_ERROR : 1 / Math.sqrt(observations * (survival - edges[band]));
            for (int earlier = 0; earlier < band; earlier++) {
                double slack = Math.exp(DEVIATIONS * Math.hypot(errors[band], errors[earlier]));
                // Within a jump the inverse hazard is zero but for rounding.
                rises |= inverseHazards[band] > slack * inverseHazards[earlier] + 1e-6 * end;
                falls |= inverseHazards[earlier] > slack * inverseHazards[band] + 1e-6 * end;
            }
            time = end;
            survival = edges[band];
        }
        return rises ? (falls ? NEITHER : LOG_CONVEX) : (falls ? LOG_CONCAVE : EXPONENTIAL);
    }
}
