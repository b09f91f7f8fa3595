package dev.tailcut.live.proxy.safety;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Availability;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Health;
import dev.tailcut.live.proxy.backend.Origin;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests at 100 a second in virtual time, each to a usable backend. */
class OutlierDetectorTest implements Health.Effects {
    private static final List<Kind> KINDS = List.of(new Kind(1, "GET /"), new Kind(2, "POST /"));

    private final Health health =
            new Health(new PoolSettings.Checks(null, null, Duration.ofSeconds(2), Duration.ofSeconds(3)), this);
    private final OutlierDetector detector = new OutlierDetector(health);
    private final List<Backend> backends = TestBackends.numbered(4);
    private final List<Backend> usable = new ArrayList<>();
    private final Random random = new Random(1);
    private long nowNanos;
    private int sent;

    /** Says whether a backend, by its number, fails a request, by its number. */
    private interface Faults extends BiPredicate<Integer, Integer> {}

    @BeforeEach
    void join() {
        health.setMembers(backends.stream().collect(Collectors.toMap(Backend::address, Backend::origin)));
    }

    @ParameterizedTest
    @CsvSource({"1, 1, 1.0", "2, 1, 1.0", "1, 1, 0.6", "1, 10, 1.0"})
    void failingBackendsGetATrickleUntilTheyMend(int failing, int oneRequestIn, double share) {
        Faults faults =
                (backend, request) -> backend < failing && request % oneRequestIn == 0 && random.nextDouble() < share;
        IntUnaryOperator shapes = request -> request % oneRequestIn == 0 ? 1 : 0;
        run(2, shapes, faults);

        assertThat(run(60, shapes, faults)).isLessThan(0.01);
        assertThat(health.ejections()).isPositive();

        run(9, shapes, (backend, request) -> false);
        assertThat(backends).allMatch(backend -> backend.downReason() == null);
    }

    @Test
    void requestsThatAreAllOfDifferentShapesShowItToo() {
        run(1, request -> request, (backend, request) -> backend == 0);

        assertThat(backends.get(0).downReason()).isEqualTo(Backend.DownReason.FAILING_REQUESTS);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.02, 0.1, 0.3, 0.5, 0.9})
    void anApplicationsOwnErrorsEjectNobody(double share) {
        run(300, request -> request % 2, (backend, request) -> random.nextDouble() < share);

        assertThat(health.ejections()).isZero();
    }

    @Test
    void aBrokenPageThatAlwaysLandsOnOneBackendEjectsNobody() {
        for (int request = 0; request < 1_000; request++) {
            if (request % 4 == 0) {
                detector.failed(backends.get(0), 1, Kind.OTHER, nowNanos);
            } else {
                detector.succeeded(backends.get(request % 4), 0, Kind.OTHER, nowNanos);
            }
        }

        assertThat(health.ejections()).isZero();
    }

    @Test
    void anOutageThatAllShareEjectsNobody() {
        run(10, request -> request, (backend, request) -> request % 200 >= 100);

        assertThat(health.ejections()).isZero();
    }

    @Test
    void atMostHalfAreEjected() {
        run(10, request -> 0, (backend, request) -> backend < 3);

        assertThat(backends).filteredOn(backend -> backend.downReason() != null).hasSize(2);
    }

    @Test
    void passingChecksDoNotBringItBack() {
        run(1, request -> 0, (backend, request) -> backend == 0);

        health.checked(backends.get(0), null);
        health.checked(backends.get(0), null);

        assertThat(backends.get(0).downReason()).isEqualTo(Backend.DownReason.FAILING_REQUESTS);
    }

    /** Returns the share of the requests that failed. */
    private double run(int seconds, IntUnaryOperator shapes, Faults faults) {
        int failed = 0;
        for (int i = 0; i < 100 * seconds; i++, sent++) {
            nowNanos += MILLISECONDS.toNanos(10);
            health.dueForCheck(nowNanos);
            Backend backend = usable.get(random.nextInt(usable.size()));
            int shape = shapes.applyAsInt(sent);
            if (faults.test(backend.number(), sent)) {
                failed++;
                detector.failed(backend, shape, KINDS.get(shape % 2), nowNanos);
            } else {
                detector.succeeded(backend, shape, KINDS.get(shape % 2), nowNanos);
            }
        }
        return failed / (100.0 * seconds);
    }

    @Override
    public List<Backend> assignNumbers(Map<BackendAddress, Origin> newcomers) {
        return backends;
    }

    @Override
    public void setAvailability(Backend backend, Availability availability) {
        boolean isUsable = availability == Availability.ALL;
        usable.remove(backend);
        if (isUsable) {
            usable.add(backend);
        }
    }

    @Override
    public void log(String message) {}
}
