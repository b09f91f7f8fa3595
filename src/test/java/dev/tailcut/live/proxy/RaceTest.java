package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.Wire.Message;
import dev.tailcut.live.proxy.api.Result;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which copy's answer the client gets, and what becomes of the others. */
class RaceTest extends ProxyHarness {
    private Wire client;
    private Wire first;
    private Wire second;

    @Test
    void underNoCancelTheLoserRunsToTheEndAndKeepsItsConnection() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        second.send(response(200, "winner", "Set-Cookie: from=second"));
        Message response = client.read();
        assertThat(List.of(response.body(), response.field("Set-Cookie"))).containsExactly("winner", "from=second");
        until(() -> pool.occupancy().busySlots() == 1);
        first.send(response(200, "loser", "Set-Cookie: from=first"));

        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.OK);
        assertStillInStep(client, first);
    }

    @ParameterizedTest
    @EnumSource(names = {"CANCEL_ON_COMPLETE", "PARTIAL_FORK"})
    void aCancellingPolicyClosesTheLoserAndRecordsALowerBound(Policy policy) throws IOException {
        race(Plan.of(policy, 2));

        first.send(response(200, "winner"));

        assertThat(client.read().body()).isEqualTo("winner");
        assertThat(second.closedByPeer()).isTrue();
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.CANCELLED);
    }

    @Test
    void aHedgeStartsItsDelayAfterTheFirstCopy() throws IOException {
        race(Plan.of(Policy.HEDGE, 2).withDelay(0.1));

        second.send(response(200, "hedge"));
        assertThat(client.read().body()).isEqualTo("hedge");
        first.send(response(200, "late"));

        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.OK);
        var copies = timings.get(0).copies();
        assertThat(copies.get(1).startNanos() - copies.get(0).startNanos()).isGreaterThanOrEqualTo(100_000_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {429, 500, 503})
    void aFastErrorWaitsForTheOtherCopy(int status) throws IOException {
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        first.send(response(status, "error"));
        until(() -> pool.occupancy().busySlots() == 1);
        second.send(response(200, "good"));

        assertThat(client.read().body()).isEqualTo("good");
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED, Outcome.OK);
        assertStillInStep(client, first);
    }

    @Test
    void aRequestThatWorksOnceIsNeitherCopiedNorResent() throws IOException {
        RawBackend one = backend();
        RawBackend other = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), one, other);
        client = client().send(get("/oauth2/callback?code=c1&state=s1"));

        one.acceptRequest().reset();

        assertThat(client.read().status()).isEqualTo(502);
        assertThat(other.hasNewConnection()).isFalse();
    }

    @Test
    void aResetWaitsForTheOtherCopy() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        first.reset();
        until(() -> pool.occupancy().busySlots() == 1);
        second.send(response(200, "good"));

        assertThat(client.read().body()).isEqualTo("good");
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 3_000_000})
    void whenAllAnswerWithErrorsTheClientGetsOneWhole(int size) throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        inBackground(() -> first.send(response(500, "a".repeat(size), "From: a")));
        inBackground(() -> second.send(response(503, "b".repeat(size), "From: b")));

        Message response = client.read();
        assertThat(response.body()).isEqualTo(response.field("From").repeat(size));
        assertThat(response.status()).isEqualTo(response.field("From").equals("a") ? 500 : 503);
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED, Outcome.FAILED);
    }

    @Test
    void anErrorIsBetterThanAReset() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        first.send(response(500, "the application's own page"));
        second.reset();

        assertThat(client.read().body()).isEqualTo("the application's own page");
        until(() -> results.equals(List.of(Result.BACKEND_ERROR)));
    }

    @Test
    void anErrorIsBetterThanATimeout() throws IOException {
        timeout = Duration.ofSeconds(1);
        race(Plan.of(Policy.NO_CANCEL, 2));

        first.send(response(500, "the application's own page"));

        assertThat(client.read().status()).isEqualTo(500);
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED, Outcome.TIMEOUT);
    }

    @Test
    void aFrozenLoserGivesUpItsSlotAtTheDeadline() throws IOException {
        timeout = Duration.ofSeconds(1);
        race(Plan.of(Policy.NO_CANCEL, 2));

        first.send(response(200, "winner"));

        assertThat(client.read().body()).isEqualTo("winner");
        assertThat(second.closedByPeer()).isTrue();
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.TIMEOUT);
    }

    @Test
    void aClientThatLeavesCancelsItsCopiesUnderACancellingPolicy() throws IOException {
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        client.close();

        assertThat(first.closedByPeer()).isTrue();
        assertThat(second.closedByPeer()).isTrue();
        assertThat(results).containsExactly(Result.CLIENT_LEFT);
    }

    @Test
    void copiesThatCannotBeCancelledKeepTheirSlotsWhenTheClientLeaves() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        client.reset();
        until(() -> results.contains(Result.CLIENT_LEFT));

        assertThat(pool.occupancy().busySlots()).isEqualTo(2);
        first.send(response(200, "unread"));
        second.send(response(200, "unread"));
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.OK);
    }

    @Test
    void aCopyCancelledWhileConnectingIsNeverSent() throws IOException {
        RawBackend healthy = backend();
        RawBackend stuck = closing(new RawBackend(0, 1));
        fillBacklog(stuck.address());
        start(Plan.of(Policy.CANCEL_ON_COMPLETE, 2), healthy, stuck);
        client = client().send(get("/"));

        healthy.acceptRequest().send(response(200, "winner"));

        assertThat(client.read().body()).isEqualTo("winner");
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.CANCELLED);
        assertThat(pool.backends().get(1).downReason() == null)
                .as("a cancelled connect says nothing of health")
                .isTrue();
    }

    /** Connects until the kernel stops answering, which leaves the next attempt hanging. */
    private void fillBacklog(InetSocketAddress address) throws IOException {
        for (int i = 0; i < 64; i++) {
            try {
                closing(new Socket()).connect(address, 300);
            } catch (SocketTimeoutException full) {
                return;
            }
        }
        throw new AssertionError("the backlog never filled");
    }

    private void race(Plan plan) throws IOException {
        RawBackend one = backend();
        RawBackend other = backend();
        start(plan, one, other);
        client = client().send(get("/"));
        first = one.acceptRequest();
        second = other.acceptRequest();
    }
}
