package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.fit.CheSearch;
import dev.tailcut.model.trace.Durations;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FitInputTest {

    @Test
    void aRequestWhoseFirstCopyFailedIsLeftOutWithItsRetry() {
        var failed = new CopyTiming(0, 1, 5, Outcome.FAILED, 1, 1);
        var served = new CopyTiming(1, 2, 5, Outcome.OK, 1, 1);
        RequestTiming request = Samples.request(served);

        Durations durations = durations(
                List.of(request.withCopies(List.of(failed, served)), request.withCopies(List.of(served, failed))), 1);

        assertThat(durations.requests()).isOne();
        assertThat(durations.totalCopies()).isOne();
    }

    @Test
    void learningALimitTakesNoPairAwayButWaitsHardlyCount() {
        List<RequestTiming> window = window(i -> {
            var waited = new CopyTiming(0, nanos(i / 100.0), nanos(0.05), Outcome.OK, 2, 2);
            return i % 10 == 0 ? Samples.request(waited).withCopies(List.of(waited, waited)) : request(i / 100.0, 0.01);
        });

        assertThat(durations(window, 1).requestsWithFinished(2)).isEqualTo(400);
        assertThat(meanOf(durations(window, 1))).isCloseTo(0.01, withinPercentage(3));
        assertThat(meanOf(durations(window, 2))).isGreaterThan(0.012);
    }

    @Test
    void aShiftTakesNoPairAwayAndTheFitHasTheNewTimes() {
        Durations durations = durations(
                window(i -> i >= 3_700
                        ? request(i / 100.0, 0.01)
                        : i % 100 == 0 ? Samples.raced(i / 100.0, 0.04, 0.04) : request(i / 100.0, 0.04)),
                1);

        assertThat(durations.requestsWithFinished(2)).isEqualTo(37);
        assertThat(meanOf(durations)).isCloseTo(0.01, withinPercentage(2));
    }

    @Test
    void aSpellTakesNoPairAway() {
        List<RequestTiming> window = window(i -> {
            var first = new CopyTiming(i % 4, nanos(i / 100.0), nanos(0.1), Outcome.OK, 1, 1);
            var usual = new CopyTiming(i % 2 + 2, nanos(i / 100.0), nanos(0.01), Outcome.OK, 1, 1);
            return i % 4 == 0 && i / 400 == 3
                    ? Samples.request(first).withCopies(List.of(first, usual))
                    : Samples.request(usual);
        });
        var input = new FitInput(window, Samples.scope(1, SpellEstimate.NONE, false), false);

        assertThat(input.spells.isSignificant()).isTrue();
        assertThat(input.durations(request -> true).requestsWithFinished(2)).isEqualTo(100);
        assertThat(meanOf(input.durations(request -> true))).isCloseTo(0.01, withinPercentage(2));
    }

    @Test
    void aWindowThatCannotShowSpellsLeavesTheirEstimateAlone() {
        var spells = new SpellEstimate(0.1, 0.05, 8, 1);
        List<RequestTiming> cancelled = window(i -> Samples.request(new CopyTiming(0, i, 5, Outcome.CANCELLED, 1, 1)));

        assertThat(new FitInput(cancelled, Samples.scope(1, spells, false), false).spells)
                .isEqualTo(spells);
    }

    private static List<RequestTiming> window(IntFunction<RequestTiming> each) {
        return IntStream.range(0, 4_000).mapToObj(each).toList();
    }

    private static Durations durations(List<RequestTiming> window, int workers) {
        return new FitInput(window, Samples.scope(workers, SpellEstimate.NONE, false), false)
                .durations(request -> true);
    }

    private static double meanOf(Durations durations) {
        return CheSearch.fit(durations, 3, 3).mean();
    }

    @Test
    void theOverheadIsSeenThoughMostRequestsQueue() {
        var copy = List.of(new CopyTiming(0, 0, nanos(0.01), Outcome.OK, 1, 1));
        List<RequestTiming> window = IntStream.range(0, 100)
                .mapToObj(i -> new RequestTiming(i, 0, nanos(i < 20 ? 0.0103 : 0.05), true, copy))
                .toList();

        assertThat(FitInput.overheadSeconds(window)).isCloseTo(3e-4, within(1e-9));
    }

    @Test
    void copiesThatShareAProcessorEachGetTheirPartOfIt() {
        List<RequestTiming> work = SharedProcessor.toWork(List.of(request(0, 3), request(1, 1), request(5, 1)));

        assertThat(Timings.firstCopies(work))
                .map(CopyTiming::durationNanos)
                .containsExactly(nanos(2.5), nanos(0.5), nanos(1));
    }

    @Test
    void theSortOnPrimitivesIsTheStableSort() {
        var random = new SplittableRandom(1);
        for (int size = 0; size < 200; size++) {
            List<Integer> items = random.ints(size, -500, 500).boxed().toList();

            assertThat(Sorting.by(items, item -> item / 50))
                    .isEqualTo(items.stream()
                            .sorted(Comparator.comparingInt(item -> item / 50))
                            .toList());
        }
    }
}
