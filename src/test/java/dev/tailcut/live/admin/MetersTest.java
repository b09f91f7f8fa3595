package dev.tailcut.live.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MetersTest {
    @Test
    void everyBucketFromAMillisecondToAMinuteIsUnderFivePercentWide() {
        for (double seconds = 0.001; seconds <= 60; seconds *= 1.003) {
            var counts = new LatencyHistogram();
            counts.add(Math.round(seconds * 1e9));
            var buckets = counts.snapshot(Labels.EMPTY).getClassicBuckets();
            int index = IntStream.range(0, buckets.size())
                    .filter(i -> buckets.getCount(i) == 1)
                    .findFirst()
                    .orElseThrow();

            assertThat(List.of(buckets.getUpperBound(index - 1), buckets.getUpperBound(index)))
                    .allSatisfy(closeTo(seconds));
        }
    }

    @Test
    void aCancelledCopyCostsTimeButIsNeitherASuccessNorAnError() {
        var meters = new TrafficMeters();
        var cancelled = new CopyTiming(0, 0, 30_000_000, Outcome.CANCELLED, 1, 1);
        var winner = new CopyTiming(1, 20_000_000, 10_000_000, Outcome.OK, 1, 2);

        meters.requestTimed(new RequestTiming(1, 0, 30_000_000, true, List.of(cancelled, winner)));

        assertThat(Stream.of(Outcome.OK, Outcome.FAILED, Outcome.CANCELLED).map(outcome -> meters.copies(0, outcome)))
                .containsExactly(0L, 0L, 1L);
        assertThat(meters.busySeconds(0)).isEqualTo(0.03);
        var out = new Exposition();
        meters.expose(out);
        assertThat(out.finish())
                .filteredOn(family -> family.getMetadata().getName().equals("tailcut_copy_duration_seconds"))
                .singleElement()
                .extracting(family ->
                        ((HistogramSnapshot) family).getDataPoints().get(0).getSum())
                .isEqualTo(0.01);
    }

    private static Consumer<Double> closeTo(double seconds) {
        return bound -> assertThat(bound).isCloseTo(seconds, withinPercentage(5));
    }
}
