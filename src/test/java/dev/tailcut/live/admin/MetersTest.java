package dev.tailcut.live.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.kinds.Kind;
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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

    /** The first copy begins at 0 and the second ends at 30. */
    @ParameterizedTest
    @CsvSource({
        "OK, 100, 20, OK, 1, 1",
        "CANCELLED, 30, 20, OK, 1, 1",
        "CANCELLED, 25, 20, STREAMED, 1, 1",
        "OK, 25, 20, OK, 1, 0",
        "OK, 100, 20, FAILED, 1, 0",
        "TIMEOUT, 30, 20, TIMEOUT, 1, 0",
        "FAILED, 10, 10, OK, 0, 0"
    })
    void aCopyWinsByAnsweringFirstAndARetryIsNoCopy(
            Outcome first, long firstEnd, long secondStart, Outcome second, long copied, long won) {
        var meters = new TrafficMeters();
        var copies = List.of(
                new CopyTiming(0, 0, firstEnd, first, 1, 1),
                new CopyTiming(1, secondStart, 30 - secondStart, second, 1, 2));

        meters.requestTimed(new RequestTiming(1, 0, 30, true, copies));

        assertThat(meters.total(Kind.OTHER, Counter.OfKind.COPIED)).isEqualTo(copied);
        assertThat(meters.total(Kind.OTHER, Counter.OfKind.WON_BY_A_COPY)).isEqualTo(won);
    }

    private static Consumer<Double> closeTo(double seconds) {
        return bound -> assertThat(bound).isCloseTo(seconds, withinPercentage(5));
    }
}
