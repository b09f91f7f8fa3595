package dev.tailcut.live.proxy.backend;

import dev.tailcut.core.dispatch.Availability;

/** Counts a pool's members by their roles and their health, and says from that which requests each may be sent. */
final class Census {
    /** Those that are in use, from the best case to the worst. */
    enum InUse {
        MAIN,
        BACKUPS,
        /** None is up, so all are tried. Requests then fail at once, and succeed as soon as any backend is back. */
        ALL
    }

    private int down;
    private int mainUp;
    private int backupsUp;
    private int serving;

    /** The members that are ejected for what requests may have caused: silence or failures. */
    private int blamed;

    /** Counts a member in with 1, or out with -1, as it is now. */
    void count(Backend backend, int sign) {
        Backend.DownReason reason = backend.downReason;
        Role role = backend.origin().role();
        down += reason == null ? 0 : sign;
        if (!role.drain()) {
            serving += sign;
            mainUp += reason == null && !role.backup() ? sign : 0;
            backupsUp += reason == null && role.backup() ? sign : 0;
            blamed += reason == Backend.DownReason.SILENT || reason == Backend.DownReason.FAILING_REQUESTS ? sign : 0;
        }
    }

    boolean hasDown() {
        return down > 0;
    }

    InUse inUse() {
        return mainUp > 0 ? InUse.MAIN : backupsUp > 0 ? InUse.BACKUPS : InUse.ALL;
    }

    /** Whether a backend may be ejected for what requests may have caused. Half may be, or more if a backup waits. */
    boolean maySpare(Backend backend) {
        return blamed < serving / 2
                || (backupsUp > 0 && !backend.origin().role().backup());
    }

    Availability availabilityOf(Backend backend) {
        Role role = backend.origin().role();
        boolean up = backend.downReason == null || backend.isOnTrial();
        if (role.drain()) {
            return up ? Availability.PINNED : Availability.NONE;
        }
        boolean used = inUse() == InUse.ALL || (up && !(role.backup() && inUse() == InUse.MAIN));
        return used ? Availability.ALL : Availability.NONE;
    }
}
