package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FitInputTest {
    private static final FitInput.Scope ONE_WORKER =
            new FitInput.Scope(List.of(1), KindTable.EMPTY, 0, 0, SpellEstimate.NONE);

    @Test
    void copiesThatWaitedOrFailedAreLeftOut() {
        var evidence = new FitInput(
                Stream.of(
                                new CopyTiming(0, 1, 5, Outcome.OK, 1, 1),
                                new CopyTiming(0, 2, 5, Outcome.OK, 2, 2),
                                new CopyTiming(0, 3, 5, Outcome.FAILED, 1, 1),
                                new CopyTiming(0, 4, 5, Outcome.CANCELLED, 1, 1))
                        .map(Samples::request)
                        .toList(),
                ONE_WORKER);

        assertThat(evidence.replicable.requests()).isEqualTo(2);
        assertThat(evidence.replicable.requestsWithFinished(1)).isOne();
    }

    @ParameterizedTest
    @CsvSource({"0.01, 10000", "0.05, 6001", "1, 4000"})
    void oldTimingsAreDroppedOnlyWhileEnoughRemain(double gap, int kept) {
        List<RequestTiming> window =
                IntStream.range(0, 10_000).mapToObj(i -> request(i * gap, 0.01)).toList();

        assertThat(new FitInput(window, ONE_WORKER).replicable.requests()).isEqualTo(kept);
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
