package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.stochastic.speeds.Pauses;
import java.util.HashSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Four backends each take a copy every 10 ms, which takes about 15. */
class BackendsApartTest {
    private final SplittableRandom random = new SplittableRandom(1);

    /** The time of a copy that starts at a second on a backend, given its ordinary time. */
    private interface World {
        double seconds(int backend, double start, double ordinary);
    }

    @Test
    void pausesAreMeasuredAndTakenOut() {
        var pauses = new Pauses(0.3, 4, 1);

        PauseDetector.Found found =
                PauseDetector.search(window((backend, start, ordinary) -> pauses.duration(ordinary, backend, start)));

        assertThat(found.pauses().seconds()).isCloseTo(0.3, within(0.02));
        assertThat(found.pauses().everySeconds()).isCloseTo(4, within(0.8));
        assertThat(Timings.percentile(Timings.allCopies(found.unpaused()), 98)).isLessThan(nanos(0.04));
    }

    @Test
    void pausesThatHeldOnlyOneCopyCountToo() {
        var pauses = new Pauses(0.3, 2, 1);
        var held = new HashSet<List<Integer>>();
        List<RequestTiming> steered =
                window((backend, start, ordinary) -> pauses.duration(ordinary, backend, start)).stream()
                        .filter(one -> one.latencyNanos() < nanos(0.021)
                                || one.copies().get(0).backend() < 2
                                || (one.latencyNanos() > nanos(0.25)
                                        && held.add(List.of(
                                                one.copies().get(0).backend(), (int) (one.arrivalNanos() / nanos(2))))))
                        .toList();

        assertThat(PauseDetector.search(steered).pauses().everySeconds()).isCloseTo(2, within(0.7));
    }

    @Test
    void pausesThatAreSharedOrFewAreLeftToTheFitAsStragglersAre() {
        var pauses = new Pauses(0.3, 4, 1);
        List<World> worlds = List.of(
                (backend, start, ordinary) -> pauses.duration(ordinary, 0, start),
                (backend, start, ordinary) ->
                        backend == 0 && start < 12 ? pauses.duration(ordinary, 0, start) : ordinary,
                (backend, start, ordinary) ->
                        (int) (start * 100 + backend * 7) % 50 < 20 ? 0.25 + 0.5 * random.nextDouble() : ordinary);

        assertThat(worlds)
                .allMatch(world -> PauseDetector.search(window(world)).pauses().equals(Pauses.NONE));
    }

    private List<RequestTiming> window(World world) {
        return IntStream.range(0, 8_000)
                .mapToObj(i -> request(new CopyTiming(
                        i % 4,
                        nanos(i / 400.0),
                        nanos(world.seconds(i % 4, i / 400.0, random.nextDouble(0.01, 0.02))),
                        Outcome.OK,
                        1,
                        1)))
                .toList();
    }
}
