package dev.tailcut.live.proxy.backend;

import static dev.tailcut.live.proxy.backend.Backend.DownReason.FAILING_CHECKS;
import static dev.tailcut.live.proxy.backend.Backend.DownReason.REFUSING;
import static dev.tailcut.live.proxy.backend.Backend.DownReason.SILENT;
import static dev.tailcut.live.proxy.backend.Backend.DownReason.UNCHECKED;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Availability;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.api.PoolSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Events in, ejections and returns out, in virtual time. */
class HealthTest implements Health.Effects {
    private static final PoolSettings.Checks PASSIVE = checks(null);
    private static final PoolSettings.Checks ACTIVE = checks("/healthz");
    private static final IOException REFUSED = new IOException("refused");
    private static final PoolSettings SETTINGS = ServeConfig.read(YamlFile.parse("test", "backends: [http://unused:1]"))
            .pools()
            .get(0)
            .settings();

    private final Health health = new Health(PASSIVE, this);
    private final Set<Backend> usable = new HashSet<>();
    private int nextNumber;
    private long nowMillis;

    @Test
    void oneRefusalEjectsAndOneConnectionRestores() {
        List<Backend> backends = members(1, 2);

        health.connectFailed(backends.get(0), REFUSED);
        assertThat(backends.get(0).downReason()).isEqualTo(REFUSING);
        assertThat(usable).containsExactly(backends.get(1));

        health.connected(backends.get(0));
        assertThat(usable).hasSize(2);
        assertThat(health.ejections()).isOne();
    }

    @Test
    void whileAllAreDownAllAreTried() {
        List<Backend> backends = members(1, 2, 3);

        backends.forEach(backend -> health.connectFailed(backend, REFUSED));
        assertThat(usable).hasSize(3);

        health.connected(backends.get(2));
        assertThat(usable).containsExactly(backends.get(2));
    }

    @Test
    void onlyFiveConsecutiveRequestsWithoutAResponseEject() {
        Backend backend = members(1, 2).get(0);

        giveNoResponse(backend, 4);
        answer(backend, 1);
        giveNoResponse(backend, 4);
        assertThat(backend.downReason()).isNull();

        giveNoResponse(backend, 1);
        assertThat(backend.downReason()).isEqualTo(SILENT);
    }

    @Test
    void aSilentBackendReturnsByAnsweringAndNotByAccepting() {
        Backend backend = members(1, 2).get(0);
        giveNoResponse(backend, 5);

        health.connected(backend);
        assertThat(backend.downReason()).isEqualTo(SILENT);

        answer(backend, 1);
        assertThat(backend.downReason()).isNull();
    }

    @Test
    void eachRelapseDoublesTheEjectionUpToEightSecondsUntilAMinutePassesWithoutOne() {
        Backend backend = members(1, 2).get(0);

        assertThat(IntStream.range(0, 6)
                        .mapToObj(relapse -> millisEjectedForSilence(backend))
                        .toList())
                .containsExactly(500L, 1_000L, 2_000L, 4_000L, 8_000L, 8_000L);

        nowMillis += 60_000;
        assertThat(millisEjectedForSilence(backend)).isEqualTo(500);
    }

    @ParameterizedTest
    @CsvSource({
        "10, true, 3000", // stall-timeout
        "10, false, 6000", // twice that, since the cause may be shared
        "800, true, 8000", // ten times the mean
        "5000, true, 15000" // half of the timeout
    })
    void theSilenceThatCountsAsFrozenDependsOnTheRestOfThePool(
            long usualMillis, boolean otherAnswers, long limitMillis) {
        List<Backend> backends = members(1, 2);
        Backend frozen = backends.get(0);
        long usual = usualMillis * 1_000_000;
        nowMillis = 1;
        if (otherAnswers) {
            answer(backends.get(1), usualMillis);
        }

        assertThat(health.isStalled(frozen, SETTINGS, usual, 0, nanos(1_500))).isFalse();
        assertThat(health.dueForCheck(nanos(1_500))).containsExactly(frozen);
        assertThat(health.isStalled(frozen, SETTINGS, usual, 0, nanos(limitMillis - 1)))
                .isFalse();
        assertThat(frozen.downReason()).isNull();
        assertThat(health.isStalled(frozen, SETTINGS, usual, 0, nanos(limitMillis)))
                .isTrue();
        assertThat(frozen.downReason()).isEqualTo(SILENT);
    }

    @Test
    void aBackendIsNotFrozenUntilItHasBeenAskedAndHasHadTimeToAnswer() {
        Backend backend = members(1, 2).get(0);

        assertThat(health.isStalled(backend, SETTINGS, 0, 0, nanos(20_000))).isFalse();
        assertThat(health.dueForCheck(nanos(20_000))).containsExactly(backend);
        assertThat(health.isStalled(backend, SETTINGS, 0, 0, nanos(20_749))).isFalse();
        assertThat(health.isStalled(backend, SETTINGS, 0, 0, nanos(20_750))).isTrue();
    }

    @Test
    void aBackendThatAnswersWhenAskedIsNeverFrozen() {
        Backend backend = members(1, 2).get(0);
        int asked = 0;

        for (long millis = 0; millis < 30_000; millis += 750) {
            assertThat(health.isStalled(backend, SETTINGS, 0, 0, nanos(millis))).isFalse();
            for (Backend due : health.dueForCheck(nanos(millis))) {
                asked++;
                health.answeredCheck(due, nanos(millis));
                health.checkEnded(due, nanos(millis));
            }
        }

        assertThat(asked).isEqualTo(19);
        assertThat(backend.hasAnsweredOneSentAfter(0)).isTrue();
    }

    @Test
    void aBackendThatAnswersOtherRequestsIsNotFrozen() {
        Backend backend = members(1, 2).get(0);
        nowMillis = 19_000;
        answer(backend, 10);

        assertThat(health.isStalled(backend, SETTINGS, 0, 0, nanos(20_000))).isFalse();
    }

    @Test
    void onlyTwoConsecutiveActiveChecksChangeTheState() {
        health.configure(ACTIVE);
        Backend backend = members(1, 2).get(0);
        var states = new ArrayList<Backend.DownReason>();

        for (boolean passes : new boolean[] {false, true, false, false, true, false, true, true}) {
            health.checked(backend, passes ? null : "status 503");
            states.add(backend.downReason());
        }

        assertThat(states)
                .containsExactly(
                        null, null, null, FAILING_CHECKS, FAILING_CHECKS, FAILING_CHECKS, FAILING_CHECKS, null);
    }

    @Test
    void withActiveChecksAcceptingAConnectionIsNotEnough() {
        health.configure(ACTIVE);
        Backend backend = members(1, 2).get(0);
        health.connectFailed(backend, REFUSED);

        health.connected(backend);
        assertThat(backend.downReason()).isEqualTo(REFUSING);

        health.checked(backend, null);
        health.checked(backend, null);
        assertThat(backend.downReason()).isNull();
    }

    @Test
    void activeChecksNeverOverlapAndWaitTheirIntervalAfterEach() {
        health.configure(ACTIVE);
        Backend backend = members(1).get(0);

        assertThat(health.dueForCheck(0)).containsExactly(backend);
        assertThat(health.dueForCheck(nanos(5_000))).isEmpty();
        health.checkEnded(backend, nanos(5_000));

        assertThat(health.dueForCheck(nanos(6_999))).isEmpty();
        assertThat(health.dueForCheck(nanos(7_000))).containsExactly(backend);
    }

    @Test
    void withoutActiveChecksOnlyEjectedBackendsAreCheckedTwiceASecond() {
        Backend backend = members(1, 2).get(0);
        assertThat(health.dueForCheck(0)).isEmpty();

        health.connectFailed(backend, REFUSED);
        assertThat(health.dueForCheck(0)).containsExactly(backend);
        health.checkEnded(backend, 0);

        assertThat(health.dueForCheck(nanos(499))).isEmpty();
        assertThat(health.dueForCheck(nanos(500))).containsExactly(backend);
    }

    @Test
    void turningActiveChecksOffRestoresThoseThatFailedThem() {
        health.configure(ACTIVE);
        Backend backend = members(1, 2).get(0);
        health.checked(backend, "status 503");
        health.checked(backend, "status 503");
        assertThat(usable).doesNotContain(backend);

        health.configure(PASSIVE);
        health.dueForCheck(0);

        assertThat(usable).contains(backend);
    }

    @Test
    void aBackendThatStaysKeepsItsHealthAndOneThatLeftCannotReturn() {
        List<Backend> before = members(1, 2);
        before.forEach(backend -> health.connectFailed(backend, REFUSED));

        List<Backend> after = members(2, 3);
        health.connected(before.get(0));

        assertThat(before.get(0).isRemoved()).isTrue();
        assertThat(after.get(0)).isSameAs(before.get(1));
        assertThat(after.get(0).downReason()).isEqualTo(REFUSING);
        assertThat(usable).containsExactly(after.get(1));
    }

    @Test
    void aNewBackendWaitsForItsFirstGoodCheck() {
        Backend old = provenMember();

        Backend added = members(1, 2).get(1);
        assertThat(added.downReason()).isEqualTo(UNCHECKED);
        assertThat(usable).containsExactly(old);
        assertThat(health.dueForCheck(0)).contains(added);

        health.checked(added, "status 503");
        assertThat(added.downReason()).isEqualTo(FAILING_CHECKS);
        assertThat(usable).containsExactly(old);

        health.checked(added, null);
        assertThat(usable).containsExactlyInAnyOrder(old, added);
        assertThat(health.ejections()).isZero();
    }

    @Test
    void aNewBackendDoesNotWaitOnceNoOtherIsUp() {
        Backend old = provenMember();
        Backend added = members(1, 2).get(1);

        health.connectFailed(old, REFUSED);
        assertThat(usable).contains(added);

        Backend later = members(1, 3).get(1);
        assertThat(usable).containsExactly(later);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void atTheStartOrWhenAllAreReplacedAllServeUntilOneHasPassed(boolean replaced) {
        health.configure(ACTIVE);
        if (replaced) {
            provenMember();
        }
        List<Backend> fresh = members(2, 3, 4, 5, 6);
        health.checked(fresh.get(0), "status 503");
        health.dueForCheck(0);
        assertThat(usable).isEqualTo(Set.copyOf(fresh));

        health.checked(fresh.get(1), null);
        health.checked(fresh.get(2), "status 503");
        assertThat(usable).contains(fresh.get(3)).doesNotContain(fresh.get(2));

        health.checked(fresh.get(3), null);
        health.dueForCheck(0);
        assertThat(usable).containsExactlyInAnyOrder(fresh.get(1), fresh.get(3));

        health.checked(fresh.get(4), null);
        assertThat(usable).contains(fresh.get(4));
    }

    @Test
    void turningActiveChecksOffEndsTheWaitAndTurningThemOnBeginsNone() {
        Backend old = provenMember();
        Backend added = members(1, 2).get(1);

        health.configure(PASSIVE);
        health.dueForCheck(0);
        assertThat(usable).contains(added);

        health.configure(ACTIVE);
        health.dueForCheck(0);
        assertThat(usable).containsExactlyInAnyOrder(old, added);
    }

    static IntStream seeds() {
        return IntStream.range(0, 20);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void whateverHappensSilenceEjectsAtMostHalfAndSomeBackendIsUsable(int seed) {
        var random = new SplittableRandom(seed);
        List<Backend> backends = members(IntStream.rangeClosed(1, 1 + seed % 7).toArray());
        long mostSilent = 0;

        for (int step = 0; step < 1_000; step++) {
            nowMillis += random.nextInt(2_000);
            Backend backend = backends.get(random.nextInt(backends.size()));
            switch (random.nextInt(8)) {
                case 0 -> answer(backend, random.nextInt(100));
                case 1 -> health.connectFailed(backend, REFUSED);
                case 2 -> health.connected(backend);
                case 3 -> health.checked(backend, random.nextBoolean() ? null : "status 503");
                case 4 -> health.dueForCheck(nanos(nowMillis)).forEach(due -> health.checkEnded(due, nanos(nowMillis)));
                case 5 -> {
                    health.isStalled(backend, SETTINGS, 0, 0, nanos(nowMillis));
                    health.dueForCheck(nanos(nowMillis)).forEach(due -> health.checkEnded(due, nanos(nowMillis)));
                }
                default -> giveNoResponse(backend, random.nextInt(1, 6));
            }
            List<Backend> up =
                    backends.stream().filter(one -> one.downReason() == null).toList();
            assertThat(usable).isEqualTo(Set.copyOf(up.isEmpty() ? backends : up));
            mostSilent = Math.max(
                    mostSilent,
                    backends.stream().filter(one -> one.downReason() == SILENT).count());
        }

        assertThat(mostSilent).isEqualTo(backends.size() / 2);
    }

    @Override
    public List<Backend> assignNumbers(Map<BackendAddress, Origin> newcomers) {
        var numbered = new ArrayList<Backend>();
        newcomers.forEach((address, origin) -> numbered.add(new Backend(nextNumber++, origin, address)));
        return numbered;
    }

    @Override
    public void setAvailability(Backend backend, Availability availability) {
        boolean isUsable = availability == Availability.ALL;
        if (isUsable) {
            usable.add(backend);
        } else {
            usable.remove(backend);
        }
    }

    @Override
    public void log(String message) {}

    private List<Backend> members(int... ports) {
        var wanted = new LinkedHashMap<BackendAddress, Origin>();
        for (int port : ports) {
            wanted.put(
                    BackendAddress.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), port)),
                    new Origin("app.test", port, false));
        }
        health.setMembers(wanted);
        return health.members();
    }

    /** Turns active checks on, and makes the only member one that has passed. */
    private Backend provenMember() {
        health.configure(ACTIVE);
        Backend backend = members(1).get(0);
        health.checked(backend, null);
        return backend;
    }

    private void answer(Backend backend, long tookMillis) {
        health.answered(backend, nanos(nowMillis) - nanos(tookMillis), nanos(nowMillis), true);
    }

    private void giveNoResponse(Backend backend, int times) {
        for (int i = 0; i < times; i++) {
            health.gaveNoResponse(backend, nanos(nowMillis));
        }
    }

    /** Ejects the backend, lets it pass its first check, and returns how long that check was in coming. */
    private long millisEjectedForSilence(Backend backend) {
        giveNoResponse(backend, 5);
        long start = nowMillis;
        while (health.dueForCheck(nanos(nowMillis)).isEmpty() && nowMillis - start < 60_000) {
            nowMillis++;
        }
        health.answeredCheck(backend, nanos(nowMillis));
        health.checkEnded(backend, nanos(nowMillis));
        return nowMillis - start;
    }

    private static PoolSettings.Checks checks(String path) {
        return new PoolSettings.Checks(path, null, Duration.ofSeconds(2), Duration.ofSeconds(3));
    }

    private static long nanos(long millis) {
        return MILLISECONDS.toNanos(millis);
    }
}
