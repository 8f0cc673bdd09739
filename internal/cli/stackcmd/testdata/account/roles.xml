<Roles><member><Path>/pxedge/pxedge/</Path><RoleName>pxedge-Role-1</RoleName></member></Roles>
