package dev.tailcut.live.control.capacity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DeparturesTest {
    private final Departures departures = new Departures();

    /** The fourth at its backend, from 10 to 50. Two of the others ended meanwhile, at 20 and 35. */
    private final CopyTiming fourth = copy(10, 50, 4);

    @BeforeEach
    void record() {
        Stream.of(copy(1, 35, 2), copy(0, 5, 1), fourth, copy(6, 20, 2), copy(7, 90, 3))
                .forEach(departures::add);
    }

    @Test
    void aCopyStartsWhenEnoughOthersHaveEnded() {
        assertThat(Stream.of(5, 4, 3, 2, 1).map(workers -> departures.serviceNanos(fourth, workers)))
                .containsExactly(40L, 40L, 30L, 15L, 0L);
    }

    @Test
    void aCopyThatOvertookAnotherProvesTwoWorkers() {
        assertThat(departures.leastWorkers(fourth)).isEqualTo(2);
    }

    @Test
    void aCopyIsNotJudgedAgainstDeparturesThatAreForgotten() {
        departures.trim(1);
        assertThat(departures.covers(fourth)).isTrue();

        IntStream.range(100, 200).forEach(end -> departures.add(copy(0, end, 1)));
        departures.trim(1);
        assertThat(departures.covers(fourth)).isFalse();
    }

    private static CopyTiming copy(long start, long end, int atBackend) {
        return new CopyTiming(0, start, end - start, Outcome.OK, atBackend, atBackend);
    }
}
