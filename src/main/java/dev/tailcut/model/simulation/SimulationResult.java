package dev.tailcut.model.simulation;

import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.model.stochastic.Mix;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.DoubleUnaryOperator;
import org.HdrHistogram.AbstractHistogram;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.IntCountsHistogram;
import org.hipparchus.distribution.continuous.TDistribution;

/** What a simulation measured. Its confidence intervals come from the spread among batches of requests. */
public final class SimulationResult {
    /** Histogram ticks in one mean service time. Counting in these makes the result independent of the unit. */
    private static final double TICKS = 1e8;

    /** Gives each percentile to 0.1%, far below the noise of any run. */
    private static final int DIGITS = 3;

    private final double ticksPerSecond;
    private final List<KindResult> kinds;
    private final AbstractHistogram total = new IntCountsHistogram(DIGITS);
    private final Histogram batch = new Histogram(DIGITS);
    private final List<Double> batchMeans = new ArrayList<>();
    private final List<Double> batchMeanSquares = new ArrayList<>();
    private final Map<Double, List<Double>> batchPercentiles = new TreeMap<>();
    private double batchSum;
    private double batchSquares;
    private List<KindRecord> kindRecords = List.of();
    private long waited;
    private double busyTime;

    SimulationResult(Workload workload, List<Double> percents) {
        ticksPerSecond = TICKS / workload.cost(1);
        kinds = workload.service() instanceof Mix mix
                ? mix.parts().stream()
                        .map(part -> new KindResult(part.service().mean()))
                        .toList()
                : List.of();
        new TreeSet<>(percents).forEach(percent -> batchPercentiles.put(percent, new ArrayList<>()));
    }

    /** One for each part of a {@link Mix}, and none for any other service. */
    public List<KindResult> kinds() {
        return kinds;
    }

    /** What the scheduler knew of each kind at the end, by their numbers. */
    public List<KindRecord> kindRecords() {
        return kindRecords;
    }

    void setKindRecords(List<KindRecord> records) {
        kindRecords = records;
    }

    public long requests() {
        return total.getTotalCount();
    }

    public double mean() {
        return average(batchMeans);
    }

    public double deviation() {
        return Math.sqrt(Math.max(0, average(batchMeanSquares) - mean() * mean()));
    }

    /** Half the width of the standard deviation's 95% confidence interval, or a little more. */
    public double deviationMargin() {
        return Math.sqrt(deviation() * deviation() + margin(batchMeanSquares)) - deviation();
    }

    public double percentile(double percent) {
        return percentileOf(total, ticksPerSecond, percent);
    }

    /** The percentiles, as a function that keeps nothing else alive, since the online loop holds dozens. */
    public DoubleUnaryOperator percentiles() {
        AbstractHistogram counts = total;
        double ticks = ticksPerSecond;
        return percent -> percentileOf(counts, ticks, percent);
    }

    public double waitProbability() {
        return (double) waited / requests();
    }

    /** Backend seconds a request. */
    public double cost() {
        return busyTime / requests();
    }

    /** Half the width of the mean's 95% confidence interval. */
    public double meanMargin() {
        return margin(batchMeans);
    }

    /** Half the width of the 95% confidence interval of each percentile that the run was asked to follow. */
    public Map<Double, Double> percentileMargins() {
        var margins = new TreeMap<Double, Double>();
        batchPercentiles.forEach((percent, values) -> margins.put(percent, margin(values)));
        return margins;
    }

    void add(int part, double wait, double latency) {
        if (!kinds.isEmpty()) {
            kinds.get(part).addAnswer(latency);
        }
        batch.recordValue((long) Math.min(latency * ticksPerSecond, 1e18));
        batchSum += latency;
        batchSquares += latency * latency;
        waited += wait > 0 ? 1 : 0;
    }

    long batchSize() {
        return batch.getTotalCount();
    }

    void endBatch(double batchBusyTime) {
        batchMeans.add(batchSum / batch.getTotalCount());
        batchMeanSquares.add(batchSquares / batch.getTotalCount());
        batchPercentiles.forEach((percent, values) -> values.add(percentileOf(batch, ticksPerSecond, percent)));
        busyTime += batchBusyTime;
        total.add(batch);
        batch.reset();
        batchSum = 0;
        batchSquares = 0;
    }

    boolean isWithin(double precision) {
        return meanMargin() <= precision * mean()
                && percentileMargins().entrySet().stream()
                        .allMatch(margin ->
                                margin.getKey() > 99 || margin.getValue() <= precision * percentile(margin.getKey()));
    }

    private static double percentileOf(AbstractHistogram histogram, double ticksPerSecond, double percent) {
        return histogram.medianEquivalentValue(histogram.getValueAtPercentile(percent)) / ticksPerSecond;
    }

    private static double average(List<Double> values) {
        return values.stream().mapToDouble(value -> value).average().orElseThrow();
    }

    private static double margin(List<Double> values) {
        double mean = average(values);
        double squares = values.stream()
                .mapToDouble(value -> (value - mean) * (value - mean))
                .sum();
        int count = values.size();
        return new TDistribution(count - 1).inverseCumulativeProbability(0.975)
                * Math.sqrt(squares / (count - 1) / count);
    }
}
