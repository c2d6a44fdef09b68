<!-- A three-joint arm of about 5 kg with a gripper's payload. The motors have torque limits and lag by 15 ms. -->
<mujoco model="arm">
  <option integrator="Euler">
    <flag contact="disable"/>
  </option>
  <default>
    <joint damping="0.1" armature="0.02"/>
    <geom type="capsule" size="0.04"/>
    <general dyntype="filterexact" dynprm="0.015"/>
  </default>
  <worldbody>
    <body name="turret">
      <joint name="waist" axis="0 0 1"/>
      <geom fromto="0 0 0 0 0 0.2" mass="2"/>
      <body name="upper_arm" pos="0 0 0.2">
        <joint name="shoulder" axis="0 1 0"/>
        <geom fromto="0 0 0 0.35 0 0" mass="2"/>
        <body name="forearm" pos="0.35 0 0">
          <joint name="elbow" axis="0 1 0"/>
          <geom fromto="0 0 0 0.3 0 0" mass="1"/>
          <body name="payload" pos="0.3 0 0">
            <geom type="sphere" mass="0.5"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <general joint="waist" ctrlrange="-40 40"/>
    <general joint="shoulder" ctrlrange="-60 60"/>
    <general joint="elbow" ctrlrange="-30 30"/>
  </actuator>
</mujoco>
