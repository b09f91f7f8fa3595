package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HashOrderTest {
    private static final int KEYS = 20_000;
    private static final IntPredicate ANY = backend -> true;

    @Test
    void theOrderRestsOnIdentitiesAndNotOnNumbers() {
        HashOrder forwards = orderOf(100, 101, 102, 103, 104);
        HashOrder backwards = orderOf(104, 103, 102, 101, 100);

        assertThat(keys()).allMatch(key -> forwards.first(key, ANY) == 4 - backwards.first(key, ANY));
    }

    @Test
    void aNewBackendTakesItsShareAndMovesNoOtherKey() {
        HashOrder before = orderOf(1, 2, 3, 4, 5);
        HashOrder after = orderOf(1, 2, 3, 4, 5, 6);

        assertThat(keys().filter(key -> before.first(key, ANY) != after.first(key, ANY)))
                .allMatch(key -> after.first(key, ANY) == 5)
                .hasSizeBetween(KEYS * 15 / 100, KEYS * 18 / 100);
    }

    @Test
    void passingBackendsOverIsLikeNotHavingThem() {
        HashOrder all = orderOf(1, 2, 3, 4, 5, 6, 7, 8);
        HashOrder few = orderOf(1, 2);

        assertThat(keys()).allMatch(key -> all.first(key, backend -> backend < 2) == few.first(key, ANY));
        assertThat(few.first(0, backend -> false)).isEqualTo(Backends.NONE);
    }

    @Test
    void sharesFollowTheWeights() {
        HashOrder order = orderOf(1, 2);
        order.set(1, 2, 9);

        assertThat(keys().filter(key -> order.first(key, ANY) == 0).count()).isCloseTo(KEYS / 10, withinPercentage(8));
    }

    private static IntStream keys() {
        return IntStream.range(0, KEYS);
    }

    private static HashOrder orderOf(long... identities) {
        var order = new HashOrder();
        IntStream.range(0, identities.length).forEach(backend -> order.set(backend, identities[backend], 1));
        return order;
    }
}
