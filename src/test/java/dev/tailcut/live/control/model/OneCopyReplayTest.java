package dev.tailcut.live.control.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OneCopyReplayTest {
    private static final long UNLIMITED = Long.MAX_VALUE;

    @Test
    void oneCopyIsWhatTheFirstCopiesTook() {
        MeasuredGain measured = gain(
                        requests(i -> i % 20 == 0 ? Samples.raced(i, 0.1, 0.02) : Samples.request(i, 0.01)), UNLIMITED)
                .orElseThrow();

        assertThat(measured.oneCopy().percentile(99)).isCloseTo(0.1, within(1e-9));
        assertThat(measured.gain().value()).isCloseTo(0.8, within(1e-9));
        assertThat(measured.extraWork()).isCloseTo(0.02 / (0.1 + 19 * 0.01), within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"2, -1", "3, 0"})
    void aWaitForASlotThatAnExtraCopyHeldCountsAgainstTheCopies(long slots, double gain) {
        // Requests come in twos. The second waits 10 ms, and only in a pool of two slots was that for a slot.
        List<RequestTiming> requests = requests(i -> i % 2 == 0
                ? Samples.raced(i, 0.01, 0.01)
                : timing(i - 1, 0.02, copy(i - 1 + 0.01, 0.01, Outcome.OK, 2)));

        assertThat(gain(requests, slots).orElseThrow().gain().value()).isCloseTo(gain, within(1e-6));
    }

    @Test
    void aCancelledFirstCopyTakesItsRemainingTimeFromOneThatRanOn() {
        IntFunction<RequestTiming> cancelled =
                i -> timing(i, 0.02, copy(i, 0.02, Outcome.CANCELLED, 1), copy(i, 0.02, Outcome.OK, 2));

        assertThat(gain(requests(cancelled), UNLIMITED)).isEmpty();
        assertThat(gain(requests(i -> i % 50 == 0 ? Samples.raced(i, 0.1, 0.02) : cancelled.apply(i)), UNLIMITED)
                        .orElseThrow()
                        .oneCopy()
                        .percentile(50))
                .isCloseTo(0.1, within(1e-9));
    }

    @Test
    void aBacklogFromBeforeIsNotBlamedOnCopies() {
        List<RequestTiming> requests = requests(i -> timing(i, 6, copy(i + 5, 1, Outcome.OK, 1)));

        assertThat(gain(requests, 1).orElseThrow().gain()).isEqualTo(new Interval(0, 0, 0));
    }

    @Test
    void aRetryIsNoGain() {
        List<RequestTiming> requests =
                requests(i -> timing(i, 0.06, copy(i, 0.05, Outcome.FAILED, 1), copy(i + 0.05, 0.01, Outcome.OK, 1)));

        assertThat(gain(requests, UNLIMITED).orElseThrow().gain()).isEqualTo(new Interval(0, 0, 0));
    }

    @Test
    void aPercentileNeedsFiveRequestsBeyondIt() {
        var replay = new OneCopyReplay(requests(i -> Samples.request(i, 0.01)), UNLIMITED, 0);

        assertThat(replay.gain(new Objective(99.5))).isPresent();
        assertThat(replay.gain(new Objective(99.6))).isEmpty();
    }

    @Test
    void contentionIsTakenOutOfTheFirstCopies() {
        // On average 0.5 extra copies are running, and each slows a copy by 20%.
        List<RequestTiming> requests = requests(i -> Samples.raced(i, 0.5, 0.5));

        Interval gain = new OneCopyReplay(requests, UNLIMITED, 0.2)
                .gain(Objective.P99)
                .orElseThrow()
                .gain();

        assertThat(gain.value()).isCloseTo(1 - 1 / 0.9, within(1e-3));
        assertThat(gain.high() - gain.low()).isGreaterThan(0.1);
    }

    private static List<RequestTiming> requests(IntFunction<RequestTiming> each) {
        return IntStream.range(0, 1_000).mapToObj(each).toList();
    }

    private static Optional<MeasuredGain> gain(List<RequestTiming> requests, long slots) {
        return new OneCopyReplay(requests, slots, 0).gain(Objective.P99);
    }

    private static RequestTiming timing(double arrival, double latency, CopyTiming... copies) {
        return new RequestTiming(0, Samples.nanos(arrival), Samples.nanos(latency), true, List.of(copies));
    }

    private static CopyTiming copy(double start, double seconds, Outcome outcome, int inPool) {
        return new CopyTiming(0, Samples.nanos(start), Samples.nanos(seconds), outcome, 1, inPool);
    }
}
