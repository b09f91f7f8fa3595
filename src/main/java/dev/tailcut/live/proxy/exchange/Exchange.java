package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.kinds.Behaviour;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.live.operations.Protocol;
import dev.tailcut.live.proxy.api.Journey;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.ListenerSettings;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.api.Refusal;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Grpc;
import dev.tailcut.live.proxy.http.HashKey;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.routing.RequestShape;
import dev.tailcut.live.routing.Router;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpContent;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One request from its head to its last copy, on one event loop.
 *
 * <p>It gathers the body, submits the request, and is then <em>decided</em> once: by a winner, by the failure of every
 * copy, by its deadline or by its client's leaving. It <em>retires</em> when no copy holds a slot. Either can come well
 * before the other: losers outlast the answer, and a stream outlasts its slot.
 */
public final class Exchange {
    /** With four checks in each stall-timeout, a frozen backend is noticed at most a quarter late. */
    private static final int CHECKS_PER_STALL_TIMEOUT = 4;

    /**
     * How long before a gRPC call's deadline its backend may act on that deadline. Servers round the time that they are
     * told to milliseconds, and their timers can fire a tick early.
     */
    private static final long CALL_DEADLINE_SLACK_NANOS = MILLISECONDS.toNanos(5);

    private final LoopContext loopContext;
    private final Pool pool;

    // As they were when the request began. Its copies read these, never the current ones.
    private final PoolSettings poolSettings;
    private final ListenerSettings listenerSettings;

    private final Client client;
    private final Reply reply;

    private final Upload upload;
    private final Affinity affinity;
    private final long number;
    private final Router.Decision route;

    /** Whether it asks for a stream of events. A copy would be a second subscription. */
    private final boolean subscribes;

    private final long arrivalNanos;
    private final long timeoutNanos;

    /** Whether it is a gRPC call that may wait for as long as its own deadline allows, whatever the timeout. */
    private final boolean keepsOwnDeadline;

    private final Race race;

    // These two, and the kind, are final once the request is submitted. Its body may name an operation until then.
    private RequestLine line;
    private int shape;

    private @Nullable Request<Exchange> request;
    private @Nullable Future<?> deadlineTimer;

    /** Times the wait for the body and then, once the request is submitted, the wait for its hedge. */
    private @Nullable Future<?> stepTimer;

    private long deadlineNanos;
    private long submittedNanos;
    private long progressNanos;
    private long latencyNanos = RequestTiming.NO_LATENCY;
    private boolean mayResend;
    private boolean replicable;
    private boolean waitsByDesign;
    private boolean withdrawn;

    Exchange(
            LoopContext loopContext,
            Pool pool,
            Client client,
            Upload upload,
            Reply reply,
            Affinity affinity,
            long number,
            RequestLine line,
            Router.Decision route) {
        this.loopContext = loopContext;
        this.pool = pool;
        this.client = client;
        this.upload = upload;
        this.reply = reply;
        this.affinity = affinity;
        this.number = number;
        this.line = line;
        this.route = route;
        race = new Race(this, pool);
        reply.setExchange(this);
        subscribes = !route.untilFirstEvent() && Heads.subscribes(upload.head());
        // The same URL may serve pages too, and what is learned of one says nothing of the other.
        shape = RequestShape.of(subscribes ? "events" : line.method(), line.target());
        poolSettings = pool.settings();
        listenerSettings = upload.settings();
        arrivalNanos = pool.nowNanos();
        progressNanos = arrivalNanos;
        timeoutNanos = Objects.requireNonNullElse(route.timeout(), poolSettings.timeout())
                .toNanos();
        keepsOwnDeadline = upload.callTimeoutNanos() != Grpc.NO_TIMEOUT
                && route.timeout() == null
                && poolSettings.timeoutYieldsToCalls();
        deadlineNanos = arrivalNanos + timeoutNanos;
        awaitCheck(arrivalNanos);
        if (upload.callTimeoutNanos() != Grpc.NO_TIMEOUT) {
            reply.cancelAtEnd(loop().schedule(this::expireCall, upload.callTimeoutNanos(), NANOSECONDS));
        }
    }

    EventLoop loop() {
        return loopContext.loop();
    }

    public Reply reply() {
        return reply;
    }

    PoolSettings poolSettings() {
        return poolSettings;
    }

    ListenerSettings listenerSettings() {
        return listenerSettings;
    }

    Affinity affinity() {
        return affinity;
    }

    /** Whether it is safe to send twice. It may still be tied to one backend. */
    boolean mayResend() {
        return mayResend;
    }

    /** Whether it is a long poll, an export or the like, whose time says nothing of its backend. */
    boolean waitsByDesign() {
        return waitsByDesign;
    }

    /** Its {@code RequestShape}. */
    int shape() {
        return shape;
    }

    Kind kind() {
        return reply.kind();
    }

    boolean racesUntilFirstEvent() {
        return route.untilFirstEvent();
    }

    long arrivalNanos() {
        return arrivalNanos;
    }

    long timeoutNanos() {
        return timeoutNanos;
    }

    /** Null unless its route is one of GraphQL or JSON-RPC. */
    @Nullable
    Protocol protocol() {
        return route.protocol();
    }

    /** Whether it is a call of gRPC or of gRPC-Web. */
    boolean isCall() {
        return upload.isGrpc();
    }

    /** Whether it is a gRPC call whose own deadline has come, so that its end is no backend's fault. */
    boolean isCallExpiring() {
        return upload.callTimeoutNanos() != Grpc.NO_TIMEOUT
                && pool.nowNanos() - arrivalNanos >= upload.callTimeoutNanos() - CALL_DEADLINE_SLACK_NANOS;
    }

    Race race() {
        return race;
    }

    /** The id that its backends are sent. */
    String id() {
        return pool.requestId(number);
    }

    /** Its journey so far. It must have been won or withdrawn. */
    Journey journey(long startNanos, long nowNanos) {
        return request == null
                ? Journey.nowhere(startNanos, nowNanos)
                : Journeys.of(request, race.attempts(), startNanos, submittedNanos, nowNanos);
    }

    // From the client.

    public boolean acceptsBody() {
        return upload.acceptsMore();
    }

    /** Takes over the part's reference. */
    public void onBody(HttpContent part) {
        if (part.decoderResult().isFailure()) {
            part.release();
            giveUp(Refusal.MALFORMED_BODY, Outcome.CANCELLED);
            return;
        }
        if (!upload.add(part)) {
            giveUp(Refusal.NO_MEMORY, Outcome.CANCELLED);
        } else if (upload.isStreamed()) {
            // An upload that is moving is not late, however long it is.
            noteProgress();
            deadlineNanos = progressNanos + timeoutNanos;
        } else if (request == null && (upload.isWhole() || !upload.acceptsMore())) {
            submit();
        }
    }

    /** Is called when the client has sent all that it has for now. */
    public void flushBody() {
        upload.flush();
        if (request == null && !race.isDecided() && stepTimer == null && upload.waitMillis() != Upload.UNTIL_WHOLE) {
            stepTimer = loop().schedule(this::submit, upload.waitMillis(), MILLISECONDS);
        }
    }

    public void onClientWritabilityChanged() {
        race.attempts().forEach(Attempt::updateReading);
    }

    /**
     * Abandons the request. A copy that was sent whole runs on and keeps its slot, unless the scheduler cancels it. A
     * gRPC call is always cancelled, since its server expects to be told.
     */
    public void onClientLeft() {
        withdraw();
        reply.abandon();
        decide();
        race.abortWhere(
                attempt -> upload.isGrpc()
                        || attempt.isUnsent()
                        || attempt.isRelaying()
                        || !attempt.holdsSlot()
                        || !upload.isWhole(),
                Outcome.CANCELLED);
    }

    // From the scheduler.

    /** Runs a decision of the scheduler on this exchange's loop. It is the only method that another thread may call. */
    void post(Runnable decision) {
        loopContext.mailbox().post(decision);
    }

    void startCopy(Copy<Exchange> copy, Backend backend) {
        var attempt = new Attempt(this, loopContext, pool, upload, copy, backend);
        race.add(attempt);
        if (withdrawn) {
            attempt.abort(Outcome.CANCELLED);
        } else {
            attempt.start();
        }
    }

    void cancelCopy(Copy<Exchange> copy) {
        race.attempts().get(copy.number() - 1).abort(Outcome.CANCELLED);
    }

    void scheduleHedge(Request<Exchange> hedged, double delaySeconds) {
        if (!race.isDecided()) {
            stepTimer = loop().schedule(() -> sendHedge(hedged), (long) (delaySeconds * 1e9), NANOSECONDS);
        }
    }

    void exhausted() {
        if (!race.settle()) {
            boolean ownFault = race.attempts().stream().anyMatch(Attempt::lackedSocket);
            giveUp(ownFault ? Refusal.NO_SOCKET : Refusal.NO_RESPONSE, Outcome.CANCELLED);
        }
    }

    void retire() {
        cancel(deadlineTimer);
        upload.release();
        loopContext.remove(this);
        if (!race.attempts().isEmpty() || latencyNanos != RequestTiming.NO_LATENCY) {
            List<CopyTiming> copies = race.timings();
            if (race.isContested() && protocol() != null) {
                Received.blameErrorsThatPeersAvoided(race.attempts());
            }
            boolean disagreed =
                    race.isContested() && pool.safety().compare(shape, kind(), race.answers(), pool.nowNanos());
            var timing = new RequestTiming(number, arrivalNanos, latencyNanos, replicable, kind().number(), copies);
            pool.observer().requestTimed(timing);
            if (!copies.isEmpty() && !subscribes && pool.kinds().wantsSampleOf(kind())) {
                Set<Behaviour> seen = Behaviour.ofStatus(reply.status());
                if (disagreed || pool.safety().isUnsafe(shape, pool.nowNanos())) {
                    seen.add(Behaviour.UNSAFE_TO_COPY);
                }
                pool.kinds().offer(timing.toSample(line, seen));
            }
        }
    }

    // From the attempts.

    /** Ends the race, whether or not a copy has won it. */
    void decide() {
        cancel(stepTimer);
        race.decide();
    }

    /**
     * Records how the relayed response ended.
     *
     * @param timed whether the time taken counts as a latency, which that of a stream or an error does not
     */
    void relayEnded(Result result, boolean timed) {
        if (timed) {
            noteAnswered();
        }
        reply.report(result);
    }

    /** Takes its latency, unless a first event has given that already. */
    void noteAnswered() {
        if (latencyNanos == RequestTiming.NO_LATENCY) {
            latencyNanos = pool.nowNanos() - arrivalNanos;
        }
    }

    /** A copy is overdue, and its backend has promptly answered something that was sent later. */
    void foundLong() {
        pool.longWaits().passed(shape);
        waitsByDesign |= pool.longWaits().habitOf(shape).isLong();
    }

    void noteProgress() {
        progressNanos = pool.nowNanos();
    }

    /** The time since a byte of the request's or the response's body last moved. */
    long nanosSinceProgress() {
        return pool.nowNanos() - progressNanos;
    }

    void onBackendWritabilityChanged() {
        if (!upload.isWhole() && !reply.hasEnded()) {
            client.updateReading();
        }
    }

    /** Stops every copy. Those still running are recorded with the outcome. */
    void abort(Outcome outcome) {
        withdraw();
        decide();
        race.abortWhere(attempt -> true, outcome);
    }

    private void sendHedge(Request<Exchange> hedged) {
        pool.hedgeDue(hedged);
        // If the budget has refused it, a response that is being gathered has no rival left.
        race.review();
    }

    private void submit() {
        cancel(stepTimer);
        if (upload.isTooLargeForCopies()) {
            pool.observer().limitHit(Limit.MAX_REPLAY_SIZE);
        }
        Protocol protocol = protocol();
        if (protocol != null) {
            nameOperation(upload.readOperation(protocol).name());
        }
        boolean allowed = upload.isWhole() && upload.couldBeReplicated();
        mayResend = allowed && pool.safety().allowsCopies(shape, kind(), arrivalNanos);
        replicable = mayResend && !affinity.forbidsCopies();
        // The operator has said that a late first event is worth a copy, however such requests look.
        LongWaits.Habit habit = route.untilFirstEvent()
                ? LongWaits.Habit.ORDINARY
                : pool.longWaits().habitOf(shape);
        waitsByDesign = subscribes || habit.isLong();
        NotCopied barred = whatBarsCopies(allowed, habit);
        Request<Exchange> submitted = habit == LongWaits.Habit.WAITS
                ? Request.parked(this)
                : barred == null ? new Request<>(this, true) : Request.uncopied(this, replicable, barred);
        Backend pinned = affinity.backendIn(pool);
        if (pinned != null) {
            submitted.pinnedTo(pinned.number());
        }
        HashKey hashKey = poolSettings.hashKey();
        String key = hashKey == null
                ? null
                : hashKey.in(line.target(), name -> upload.head().headers().get(name));
        if (key != null) {
            submitted.withKey(key.hashCode());
        }
        if (!poolSettings.copying().unwatchedToo()) {
            submitted.contained();
        }
        if (route.untilFirstEvent()) {
            submitted.closingLosers();
        }
        submittedNanos = pool.nowNanos();
        Refusal refusal = pool.submit(submitted.ofKind(kind().number()));
        if (refusal == null) {
            request = submitted;
        } else {
            giveUp(refusal, Outcome.CANCELLED);
        }
    }

    /** One URL hides operations of very different cost, so each has a shape and a kind of its own. */
    private void nameOperation(String name) {
        line = line.running(name);
        shape = RequestShape.running(shape, name);
        if (route.kind() == null) {
            reply.setKind(pool.kinds().table().classify(line));
        }
    }

    /** What rules out extra copies of the request under any plan, or null if the scheduler is to decide. */
    private @Nullable NotCopied whatBarsCopies(boolean allowed, LongWaits.Habit habit) {
        if (!replicable && !subscribes) {
            return !allowed ? NotCopied.NOT_ALLOWED : mayResend ? NotCopied.STICKY : NotCopied.UNSAFE;
        } else if (waitsByDesign) {
            return NotCopied.LONG_REQUEST;
        }
        if (poolSettings.copying().unwatchedToo()) {
            return null;
        } else if (!route.untilFirstEvent() && pool.polls().asked(shape, arrivalNanos)) {
            return NotCopied.POLLED;
        }
        boolean watched = habit == LongWaits.Habit.ORDINARY && pool.safety().hasWatched(shape, kind());
        return watched ? null : NotCopied.TOO_FEW_ANSWERS;
    }

    /** Sets the one timer that serves the deadline, queue-timeout and the stall check. Few requests see it fire. */
    private void awaitCheck(long nowNanos) {
        long wait = Math.min(
                deadlineNanos - nowNanos, poolSettings.checks().stallTimeout().toNanos() / CHECKS_PER_STALL_TIMEOUT);
        if (race.attempts().isEmpty()) {
            wait = Math.min(
                    wait,
                    poolSettings.queueing().timeout().toNanos() - (request == null ? 0 : nowNanos - submittedNanos));
        }
        deadlineTimer = loop().schedule(this::check, wait, NANOSECONDS);
    }

    private void check() {
        long now = pool.nowNanos();
        if (upload.isGrpc() && upload.isStreamed() && !upload.isWhole() && !race.isDecided()) {
            // A server owes no head while its client's stream is open, however quiet that is.
            deadlineNanos = Math.max(
                    deadlineNanos,
                    progressNanos + listenerSettings.streamTimeout().toNanos());
        }
        if (keepsOwnDeadline && !race.isDecided()) {
            // The call's own timer ends the wait. The timeout is left to end losers, once another copy has won.
            deadlineNanos = Math.max(deadlineNanos, now + timeoutNanos);
        }
        if (now >= deadlineNanos) {
            expire();
        } else if (request != null
                && race.attempts().isEmpty()
                && now - submittedNanos >= poolSettings.queueing().timeout().toNanos()) {
            giveUp(Refusal.QUEUED_TOO_LONG, Outcome.CANCELLED);
        } else {
            race.attempts().forEach(attempt -> attempt.checkWait(now));
            awaitCheck(now);
        }
    }

    /**
     * Acts on the deadline. It also ends losers that have not answered, so that a frozen backend holds no slot for
     * ever.
     */
    private void expire() {
        boolean answered = race.settle();
        withdraw();
        if (answered) {
            race.abortWhere(Attempt::lacksHead, Outcome.TIMEOUT);
        } else if (!upload.isWhole() && upload.acceptsMore() && (request == null || upload.isStreamed())) {
            giveUp(Refusal.SLOW_BODY, Outcome.STREAMED);
        } else {
            latencyNanos = waitsByDesign ? RequestTiming.NO_LATENCY : pool.nowNanos() - arrivalNanos;
            giveUp(Refusal.TIMEOUT, Outcome.TIMEOUT);
        }
    }

    /** Acts on a gRPC client's own deadline. That may be as short as it likes, so it counts against no backend. */
    void expireCall() {
        race.settle();
        giveUp(Refusal.CALL_EXPIRED, Outcome.CANCELLED);
    }

    private void giveUp(Refusal refusal, Outcome outcome) {
        abort(outcome);
        if (!reply.hasEnded()) {
            reply.refuse(refusal);
        }
    }

    /** Takes the request from the scheduler, so that no copy can start or win. */
    void withdraw() {
        if (withdrawn) {
            return;
        }
        withdrawn = true;
        if (request == null) {
            retire();
        } else {
            pool.withdraw(request);
        }
    }

    private static void cancel(@Nullable Future<?> timer) {
        if (timer != null) {
            timer.cancel(false);
        }
    }
}
