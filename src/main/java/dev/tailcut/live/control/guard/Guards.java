package dev.tailcut.live.control.guard;

import dev.tailcut.live.control.model.RefitOutcome;
import java.util.List;
import java.util.Optional;

/** All the guards of a pool, as one guard. Where several ask for a hold, the first in the list prevails. */
public final class Guards implements Guard {
    private final List<Guard> inOrder = List.of(
            new BusyProxyGuard(), new QuickTierGuard(), new Watchdog(), new OverloadGuard(), new MissingModelGuard());

    @Override
    public Optional<Hold> hold() {
        return inOrder.stream().flatMap(guard -> guard.hold().stream()).findFirst();
    }

    @Override
    public void onTick(Observation pool) {
        inOrder.forEach(guard -> guard.onTick(pool));
    }

    @Override
    public void beforeRefit(Observation pool) {
        inOrder.forEach(guard -> guard.beforeRefit(pool));
    }

    @Override
    public void afterRefit(Observation pool, RefitOutcome outcome) {
        inOrder.forEach(guard -> guard.afterRefit(pool, outcome));
    }

    @Override
    public void conditionsChanged() {
        inOrder.forEach(Guard::conditionsChanged);
    }
}
