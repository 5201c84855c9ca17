"""One call to one process, with no retry."""

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

import exchange as x
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.journal import requests
from tests.journal.process import PATIENCE


def buy(member, key):
    with grpc.insecure_channel(member.address()) as channel:
        request = requests.order(key, x.Side.BUY, 1, "1.00").submit
        return OrderEntryServiceStub(channel).SubmitOrder(request, timeout=PATIENCE).outcome


def open_orders(member):
    with grpc.insecure_channel(member.address()) as channel:
        found = OrderEntryServiceStub(channel).ListOrders(pb.ListOrdersRequest(), timeout=PATIENCE)
        return [order.terms.client_order_id for order in found.orders]


def health(member):
    with grpc.insecure_channel(member.address()) as channel:
        answers = [HealthStub(channel).Check(HealthCheckRequest(service=name)) for name in ("", "liveness")]
    return [HealthCheckResponse.ServingStatus.Name(each.status) for each in answers]
